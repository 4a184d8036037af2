#include "io/jobs/calibration_inputs.hpp"

#include "io/spread_files.hpp"
#include "io/symmetric_table.hpp"
#include "support/agreement.hpp"

namespace svip::detail {

CalibrationInputs::CalibrationInputs(const CalibrationJob& job, JobRun& run, const Backend& backend,
                                     InputFile* opened)
    : problem(job.problem) {
  TableOptions options = options_for(job.format);
  options.missing_is_free = problem.missing_is_free || problem.complete_missing;
  options.prefers_covariance = problem.covariance;
  options.follows_calibration = true;
  if (job.observations || !job.constraints.empty()) {
    on_first(backend.team(),
             [&] { read_problem(job, run, options, Backend::one_process(), opened); });
    deal_out(backend);
  } else {
    read_problem(job, run, options, backend, opened);
  }
  if (job.warm_start.empty()) return;
  start = read_spread_start({problem.matrix.n_rows, backend}, job.warm_start, input.table, options,
                            run.warnings());
}

void CalibrationInputs::read_problem(const CalibrationJob& job, JobRun& run,
                                     const TableOptions& options, const Backend& backend,
                                     InputFile* opened) {
  // A constraint may give a missing entry its value.
  const bool allows_gaps =
      options.missing_is_free || job.weigh_by_overlap || !job.constraints.empty();
  input = {job,     run,   options, allows_gaps ? Gaps::allowed : Gaps::refused_unless_free,
           backend, opened};
  problem.matrix = std::move(input.values);
  problem.labels = variable_labels(input.table);
  const Layout layout(problem.matrix.n_rows, backend);
  const auto read = [&](const std::string& path, SideRole role) {
    return read_spread_side_table(layout, path, role, input.table, options, run.warnings());
  };
  read_side_tables(job, read, problem);
  if (job.weigh_by_overlap) weigh_by_overlap(run.warnings());
  input.overlap_weights.reset();
  if (!job.shrink_to.empty()) {
    problem.shrink_to = job.shrink_to == "identity" ? arma::eye(arma::size(problem.matrix)).eval()
                                                    : read(job.shrink_to, SideRole::start);
  }
  add_constraints_file(job, run.paths(), problem);
}

void CalibrationInputs::weigh_by_overlap(std::vector<std::string>& warnings) {
  if (problem.matrix.has_nan() && !problem.missing_is_free && !problem.complete_missing) {
    problem.missing_is_free = true;
    warnings.emplace_back("some pairs share too few rows to be estimated, so they have no weight");
  }
  arma::mat& weights = problem.weights;
  const std::size_t n = problem.matrix.n_rows;
  // Weights of another shape or sign are left for the solve to refuse.
  if (weights.is_vec() && weights.n_elem == n && weights.min() >= 0.0) {
    const arma::vec roots = arma::sqrt(arma::vectorise(weights));
    weights = roots * roots.t();
  }
  if (weights.empty()) {
    weights = std::move(input.overlap_weights);
  } else if (arma::size(weights) == arma::size(problem.matrix)) {
    weights %= input.overlap_weights;
  }
}

void CalibrationInputs::deal_out(const Backend& backend) {
  const Team& team = backend.team();
  if (team.is_solo()) return;
  problem.matrix = dealt_out(backend, std::move(problem.matrix));
  const Layout layout(problem.matrix.n_rows, backend);
  input.table.values.set_size(layout.order(), 0);
  problem.missing_is_free = team.any(problem.missing_is_free);
  problem.fixed = dealt_out(backend, std::move(problem.fixed));
  problem.weights = dealt_weights(layout, std::move(problem.weights));
  for (Calibration::Bound* bound : {&problem.lower, &problem.upper}) {
    arma::mat* matrix = std::get_if<arma::mat>(bound);
    if (team.any(team.is_first() && matrix != nullptr)) {
      *bound = dealt_out(backend, matrix != nullptr ? std::move(*matrix) : arma::mat());
    } else {
      team.share(&std::get<double>(*bound), 1);
    }
  }
}

std::map<std::string, std::string> calibration_sources(const CalibrationJob& job,
                                                       const JobPaths& paths) {
  const auto side = [&](const char* setting, const std::string& text) {
    return text.empty() ? "`constraints` " + job.constraints
                        : fmt::format("`{}` {}", setting, text);
  };
  std::map<std::string, std::string> sources{{"matrix", paths.input},
                                             {"lower", side("lower", job.lower)},
                                             {"upper", side("upper", job.upper)},
                                             {"fixed", side("fixed", job.fixed)},
                                             {"weights", side("weights", job.weights)},
                                             {"shrink_to", "`shrink_to` " + job.shrink_to},
                                             {"start", "`warm_start` " + job.warm_start}};
  for (const std::string setting :
       {"diagonal", "keep_zeros", "complete_missing", "decimals", "relax", "rank", "factors"})
    sources[setting] = "`" + setting + "`";
  return sources;
}

}  // namespace svip::detail
