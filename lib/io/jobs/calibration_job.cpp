#include "io/jobs/calibration_job.hpp"

#include "io/jobs/calibration_inputs.hpp"
#include "io/jobs/sparse_job.hpp"
#include "io/matrix_file.hpp"
#include "io/sparse_files.hpp"
#include "io/spread_files.hpp"
#include "io/state_file.hpp"
#include "models/calibration/statement.hpp"
#include "models/calibration/variants/variants.hpp"
#include "support/agreement.hpp"

namespace svip {
namespace detail {
namespace {

using calibration::Statement;

bool needs_one_process(const CalibrationJob& job) {
  return calibration::asks_for_variant(job.problem) || !job.shrink_to.empty();
}

bool can_stay_sparse(CalibrationJob job) {
  job.problem.decimals.reset();
  return !needs_one_process(job);
}

void check_calibration_job(const CalibrationJob& job) {
  if (job.weigh_by_overlap && !job.observations) reject("`weigh_by_overlap` needs `observations`");
  if (!job.loadings.empty() && !job.problem.rank && !job.problem.factors)
    reject("`loadings` needs `rank` or `factors`");
}

void check_calibration_files(const CalibrationJob& job, JobRun& run) {
  check_matrix_files(job, run);
  FileRoles& files = run.files();
  files.protect_unless_number(job.lower, "`lower`");
  files.protect_unless_number(job.upper, "`upper`");
  files.protect(job.fixed, "the `fixed` file");
  files.protect(job.weights, "the `weights` file");
  files.protect(job.constraints, "the `constraints` file");
  if (job.shrink_to != "identity") files.protect(job.shrink_to, "the `shrink_to` file");
}

void write_loadings(const std::string& path, const arma::mat& loadings,
                    const std::vector<std::string>& labels) {
  Table table{.values = {}, .row_labels = labels};
  for (std::size_t k = 0; k < loadings.n_cols && !labels.empty(); ++k)
    table.column_labels.push_back(fmt::format("F{}", k + 1));
  write_table(path, loadings, table);
}

/// `is_coordinate` says that the result is to be written as a sparse matrix.
JobResult calibrate_dense_input(const CalibrationJob& job, JobRun& run, const Backend& backend,
                                InputFile* opened, bool is_coordinate) {
  const JobPaths& paths = run.paths();
  const CalibrationInputs inputs(job, run, backend, opened);
  const Calibration& problem = inputs.problem;
  const Statement statement(problem, backend);
  const bool is_solo = backend.team().is_solo();
  if (!paths.output.empty()) {
    on_first(backend.team(), [&] { check_output_size(paths.output, inputs.input.table); });
    check_spread_output(statement.layout, paths.output, false);
  }
  if (!paths.checkpoint.empty()) check_spread_output(statement.layout, paths.checkpoint, true);
  const ThreadScope threads(run.threads(), statement.order() * statement.order());

  CalibrationResult result = tracing(calibration_sources(job, paths), [&] {
    return is_solo ? calibrate(problem, run.begin(), inputs.start)
                   : calibrate_together(statement, run.begin(), inputs.start);
  });
  if (problem.keep_zeros && !is_solo) {
    result.warnings.emplace_back(
        "several processes take the dense route; svip keeps a sparse matrix sparse, and may be far "
        "quicker");
  }
  run.end(result);

  Account account = account_of(statement, result);
  account.facts.insert(account.facts.begin(), inputs.input.facts.begin(), inputs.input.facts.end());
  JobRun::Outputs outputs{[&] { return CalibrationPoint{result.matrix, result.multiplier}; }};
  if (result.valid) {
    outputs.write_result = [&](const std::string& path, Presentation shown) {
      shown.decimals = problem.decimals;
      if (is_coordinate && !names_dense_format(path))
        return write_sparse_symmetric(path, arma::sp_mat(result.matrix), shown);
      write_spread_result(statement, path, result.matrix, inputs.input.table, std::move(shown));
    };
    outputs.write_loadings = [&](const std::string& path) {
      write_loadings(path, result.loadings, problem.labels);
    };
  }
  return run.finish(std::move(account), outputs);
}

JobResult calibrate_input(const CalibrationJob& job, const JobPaths& paths, const Backend& backend,
                          std::vector<std::string> warnings = {}) {
  const auto save_state = [&](const std::string& path, const std::any& any) {
    if (const auto* sparse = std::any_cast<SparseCalibrationPoint>(&any))
      return write_sparse_state(path, *sparse);
    const auto& point = std::any_cast<const CalibrationPoint&>(any);
    write_spread_state({point.matrix.n_rows, backend}, path, point);
  };
  std::optional<JobRun> run;
  all_or_none(backend.team(), [&] {
    run.emplace(job, paths, save_state, backend.team());
    check_calibration_files(job, *run);
  });
  run->warnings() = std::move(warnings);
  // The input may be a stream, which can be opened only once.
  std::optional<InputFile> input;
  const bool is_coordinate = job.problem.keep_zeros && !job.observations &&
                             backend.team().is_solo() &&
                             is_coordinate_file(input.emplace(paths.input));
  if (is_coordinate && can_stay_sparse(job)) return calibrate_sparse_input(job, *run, *input);
  return calibrate_dense_input(job, *run, backend, input ? &*input : nullptr, is_coordinate);
}

JobResult calibrate_on_first(const CalibrationJob& job, const JobPaths& paths, const Team& team) {
  JobResult result;
  if (!team.is_first() && job.on_stage) job.on_stage(JobStage::solving);
  on_first(team, [&] {
    result = calibrate_input(
        job, paths, Backend::one_process(),
        {"this kind of result is found by one process, while the others wait; svip is as quick"});
  });
  team.share(&result.status, 1);
  return result;
}

}  // namespace

std::vector<JobResult> calibrate_files_together(const CalibrationJob& job, const Backend& backend) {
  check_calibration_job(job);
  const Team& team = backend.team();
  return for_each_input(job, job.loadings, team, [&](const JobPaths& paths) {
    return !team.is_solo() && needs_one_process(job) ? calibrate_on_first(job, paths, team)
                                                     : calibrate_input(job, paths, backend);
  });
}

}  // namespace detail

std::vector<JobResult> calibrate_files(const CalibrationJob& job) {
  return detail::calibrate_files_together(job, detail::Backend::one_process());
}

}  // namespace svip
