#include "cli/sparse_command.hpp"

#include "cli/account.hpp"
#include "cli/calibration_inputs.hpp"
#include "cli/wording.hpp"
#include "io/result_json.hpp"
#include "io/sparse_files.hpp"
#include "models/calibration/sparse/sparse_comparison.hpp"

namespace svip::cli {
namespace {

struct SparseInputs {
  SparseInputs(const CalibrateFlags& flags, detail::InputFile& input)
      : problem{.missing_is_free = flags.problem.missing_is_free,
                .diagonal = flags.problem.diagonal,
                .covariance = flags.problem.covariance,
                .min_eigenvalue = flags.problem.min_eigenvalue} {
    using detail::SideRole;
    problem.matrix = detail::read_sparse_symmetric(input, warnings);
    detail::check_sparse_output(flags.output, problem.matrix.n_rows);
    const auto read = [&](const std::string& path, SideRole role) {
      detail::InputFile file(path);
      return detail::read_sparse_side_table(file, role, problem.matrix, flags.table, warnings);
    };
    read_side_tables(flags, read, problem);
    if (flags.warm_start.empty()) return;
    detail::InputFile file(flags.warm_start);
    start = detail::read_sparse_start(file, problem.matrix, flags.table, warnings);
  }

  SparseCalibration problem;
  SparseCalibrationPoint start;
  std::vector<std::string> warnings;
};

CalibrationResult without_matrices(const SparseCalibrationResult& result) {
  return {static_cast<const Summary&>(result),
          {},
          result.valid,
          result.unchanged,
          result.distance,
          result.lower_bound,
          result.eigenvalue_floor,
          result.conflict};
}

void add_sparse_certificate(const SparseCalibrationResult& result, detail::Json& object) {
  constexpr std::size_t largest_dense = 1000;  // some 20 MB of text
  const arma::mat V = result.multiplier_factor.rows(arma::uvec(result.conflict));
  if (V.n_rows <= largest_dense) object["certificate"] = detail::rows_to_json(V * V.t());
  object["certificate_factor"] = detail::rows_to_json(V);
}

}  // namespace

int calibrate_sparse_file(const CalibrateFlags& flags, detail::InputFile& input, Job& job) {
  const SparseInputs inputs(flags, input);
  const detail::ThreadScope threads(job.threads(), inputs.problem.matrix.n_elem);
  SparseCalibrationResult result;
  try {
    result = calibrate_sparse(inputs.problem, job.begin(), inputs.start);
  } catch (const InputError& error) {
    throw in_terms_of_flags(flags, error);
  }
  result.warnings = in_terms_of_flags(inputs.warnings, result.warnings);

  const CalibrationResult verdict = without_matrices(result);
  const detail::calibration::SparseComparison comparison(inputs.problem, result.matrix);
  const Account account(flags.problem, result.matrix.n_rows, verdict, comparison,
                        [&](detail::Json& object) { add_sparse_certificate(result, object); });
  Job::Outputs outputs = account.outputs();
  outputs.point = [&] { return SparseCalibrationPoint{result.matrix, result.multiplier_factor}; };
  if (result.valid) {
    outputs.write_result = [&](const std::string& path) {
      detail::write_sparse_symmetric(path, result.matrix);
    };
  }
  return job.finish(result, outputs);
}

}  // namespace svip::cli
