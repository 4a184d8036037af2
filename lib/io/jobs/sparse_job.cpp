#include "io/jobs/sparse_job.hpp"

#include "io/jobs/calibration_inputs.hpp"
#include "io/sparse_files.hpp"
#include "io/spread_files.hpp"

namespace svip::detail {

JobResult calibrate_sparse_input(const CalibrationJob& job, JobRun& run, InputFile& input) {
  const TableOptions options = options_for(job.format);
  SparseCalibration problem{.matrix = read_sparse_symmetric(input, run.warnings()),
                            .missing_is_free = job.problem.missing_is_free,
                            .diagonal = job.problem.diagonal,
                            .covariance = job.problem.covariance,
                            .min_eigenvalue = job.problem.min_eigenvalue,
                            .decimals = job.problem.decimals};
  check_sparse_output(run.paths().output, problem.matrix.n_rows);
  const auto read = [&](const std::string& path, SideRole role) {
    InputFile file(path);
    return read_sparse_side_table(file, role, problem.matrix, options, run.warnings());
  };
  read_side_tables(job, read, problem);
  add_constraints_file(job, run.paths(), problem);
  SparseCalibrationPoint start;
  if (!job.warm_start.empty()) {
    InputFile file(job.warm_start);
    start = read_sparse_start(file, problem.matrix, options, run.warnings());
  }

  const ThreadScope threads(run.threads(), problem.matrix.n_elem);
  SparseCalibrationResult result = tracing(calibration_sources(job, run.paths()), [&] {
    return calibrate_sparse(problem, run.begin(), start);
  });
  run.end(result);

  JobRun::Outputs outputs{[&] {
    return SparseCalibrationPoint{result.matrix, result.multiplier_factor};
  }};
  if (result.valid) {
    outputs.write_result = [&](const std::string& path, Presentation shown) {
      shown.decimals = problem.decimals;
      shown.changes = [&] {
        return changes_from(arma::mat(problem.matrix), arma::mat(result.matrix));
      };
      write_sparse_symmetric(path, result.matrix, shown);
    };
  }
  return run.finish(account_of(problem, result), outputs);
}

}  // namespace svip::detail
