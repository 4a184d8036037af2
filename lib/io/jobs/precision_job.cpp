#include "io/jobs/matrix_input.hpp"
#include "io/matrix_file.hpp"
#include "io/spread_files.hpp"
#include "io/state_file.hpp"
#include "io/symmetric_table.hpp"

namespace svip {
namespace detail {
namespace {

/// The state of a calibration has the same shape, and so serves.
void save_precision_state(const std::string& path, const std::any& any) {
  const auto& point = std::any_cast<const PrecisionPoint&>(any);
  write_state(path, {point.matrix, point.covariance});
}

JobResult precision_of_input(const PrecisionJob& job, const JobPaths& paths) {
  JobRun run(job, paths, save_precision_state);
  check_matrix_files(job, run);
  // Unlike a calibration's, this result cannot stand in for its input.
  run.files().protect(paths.input, "the input");
  run.files().protect_unless_number(job.l1, "`l1`");

  TableOptions options = options_for(job.format);
  options.prefers_covariance = job.covariance;
  MatrixInput input(job, run, options, Gaps::refused, Backend::one_process());
  if (!paths.output.empty()) check_output_size(paths.output, input.table);
  GraphicalLasso problem{.covariance = std::move(input.values),
                         .labels = variable_labels(input.table)};
  const Layout layout(problem.covariance.n_rows);
  if (const std::optional<double> number = number_or_file(job.l1)) {
    problem.l1 = *number;
  } else {
    problem.l1 = read_spread_side_table(layout, job.l1, SideRole::start, input.table, options,
                                        run.warnings());
  }
  PrecisionPoint start;
  if (!job.warm_start.empty()) {
    CalibrationPoint saved =
        read_spread_start(layout, job.warm_start, input.table, options, run.warnings());
    start = {std::move(saved.matrix), std::move(saved.multiplier)};
  }

  const ThreadScope threads(run.threads(), problem.covariance.n_elem);
  PrecisionResult result = tracing({{"covariance", paths.input},
                                    {"l1", "`l1` " + job.l1},
                                    {"start", "`warm_start` " + job.warm_start}},
                                   [&] { return precision(problem, run.begin(), start); });
  run.end(result);

  Account account = account_of(problem, result);
  account.facts.insert(account.facts.begin(), input.facts.begin(), input.facts.end());
  JobRun::Outputs outputs{[&] { return PrecisionPoint{result.matrix, result.covariance}; }};
  if (result.valid) {
    outputs.write_result = [&](const std::string& path, const Presentation& shown) {
      write_table(path, result.matrix, input.table, shown);
    };
  }
  return run.finish(std::move(account), outputs);
}

}  // namespace
}  // namespace detail

std::vector<JobResult> precision_files(const PrecisionJob& job) {
  if (job.l1.empty()) detail::reject("the graphical lasso needs `l1`, its penalty");
  return detail::for_each_input(job, "", detail::Team::solo(), [&](const detail::JobPaths& paths) {
    return detail::precision_of_input(job, paths);
  });
}

}  // namespace svip
