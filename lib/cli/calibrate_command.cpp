#include "cli/account.hpp"
#include "cli/calibration_inputs.hpp"
#include "cli/job.hpp"
#include "cli/sparse_command.hpp"
#include "cli/wording.hpp"
#include "io/matrix_file.hpp"
#include "io/output_target.hpp"
#include "io/result_json.hpp"
#include "io/sparse_files.hpp"
#include "io/spread_files.hpp"
#include "io/state_file.hpp"
#include "support/agreement.hpp"

namespace svip::cli {
namespace {

using detail::calibration::Statement;

/// The result may replace the matrix, and an output may replace a start of its own kind.
void protect_inputs(const CalibrateFlags& flags, FileRoles& files) {
  files.protect(flags.input, "the input", {"-o"});
  files.protect_unless_number(flags.lower, "--lower");
  files.protect_unless_number(flags.upper, "--upper");
  files.protect(flags.fixed, "the --fixed file");
  files.protect(flags.weights, "the --weights file");
  std::error_code ignored;
  const bool starts_from_state = std::filesystem::is_regular_file(flags.warm_start, ignored) &&
                                 !detail::OutputTarget(flags.warm_start).is_stream &&
                                 detail::is_state_file(detail::InputFile(flags.warm_start));
  files.protect(flags.warm_start, "the --warm-start file",
                {starts_from_state ? "--checkpoint" : "-o"});
}

}  // namespace

int run_calibrate(const CalibrateFlags& flags, const detail::Backend& backend) {
  const auto save_state = [&](const std::string& path, const std::any& any) {
    if (const auto* sparse = std::any_cast<SparseCalibrationPoint>(&any))
      return detail::write_sparse_state(path, *sparse);
    const auto& point = std::any_cast<const CalibrationPoint&>(any);
    detail::write_spread_state({point.matrix.n_rows, backend}, path, point);
  };
  std::optional<Job> job;
  all_or_none(backend.team(), [&] {
    job.emplace(flags, save_state, backend.team());
    if (!flags.output.empty()) detail::check_matrix_output(flags.output);
    protect_inputs(flags, job->files());
  });
  // The input may be a stream, which can be opened only once.
  std::optional<detail::InputFile> input;
  if (flags.problem.keep_zeros && backend.team().is_solo() &&
      detail::is_coordinate_file(input.emplace(flags.input)))
    return calibrate_sparse_file(flags, *input, *job);
  const CalibrationInputs inputs(flags, backend, input ? &*input : nullptr);
  const Statement statement(inputs.problem, backend);
  if (!flags.output.empty() || !flags.json)
    check_spread_output(statement.layout, flags.output.empty() ? "-" : flags.output, false);
  if (!flags.checkpoint.empty()) check_spread_output(statement.layout, flags.checkpoint, true);
  const detail::ThreadScope threads(job->threads(), statement.order() * statement.order());

  CalibrationResult result;
  try {
    result = calibrate_together(statement, job->begin(), inputs.start);
  } catch (const InputError& error) {
    throw in_terms_of_flags(flags, error);
  }
  if (flags.problem.keep_zeros && !backend.team().is_solo()) {
    result.warnings.emplace_back(
        "several processes take the dense route; svip keeps a sparse matrix sparse, and may be far "
        "quicker");
  }
  result.warnings = in_terms_of_flags(inputs.warnings, result.warnings);

  const detail::calibration::DenseComparison comparison(statement, result.matrix);
  const Account account(
      inputs.problem, statement.order(), result, comparison, [&](detail::Json& object) {
        const detail::Cells Z = statement.cells(result.multiplier);
        object["certificate"] = detail::rows_to_json(detail::gather_block(
            Z.layout, result.conflict, [&](std::size_t i, std::size_t j) { return Z.at(i, j); }));
      });
  Job::Outputs outputs = account.outputs();
  outputs.point = [&] { return CalibrationPoint{result.matrix, result.multiplier}; };
  if (result.valid) {
    outputs.write_result = [&](const std::string& path) {
      detail::write_spread_table(statement.layout, path, result.matrix, inputs.table);
    };
  }
  return job->finish(result, outputs);
}

}  // namespace svip::cli
