#include "io/jobs/matrix_input.hpp"

#include "io/matrix_file.hpp"
#include "io/number.hpp"
#include "io/output_target.hpp"
#include "io/spread_files.hpp"
#include "io/state_file.hpp"
#include "io/symmetric_table.hpp"

namespace svip::detail {
namespace {

const char* setting_for_gaps(Gaps gaps) {
  return gaps == Gaps::refused_unless_free ? "missing_is_free" : "";
}

/// The solvers refuse these cells too, but cannot name their line.
void check_cells_by_line(const Table& table, const InputFile& file, Gaps gaps) {
  if (table.lines.empty() || table.values.is_finite()) return;
  const std::vector<std::string>& labels = variable_labels(table);
  for (std::size_t i = 0; i < table.values.n_rows; ++i) {
    for (std::size_t j = 0; j < table.values.n_cols; ++j) {
      const double value = table.values.at(i, j);
      if (std::isfinite(value) || (std::isnan(value) && gaps == Gaps::allowed)) continue;
      reject({.file = file.name(),
              .line = table.lines[i],
              .column = table.label_columns + j + 1,
              .option = std::isnan(value) ? setting_for_gaps(gaps) : ""},
             "the entry{} is {}",
             labels.empty() ? "" : fmt::format(" ({}, {})", labels[i], labels[j]),
             std::isnan(value) ? "missing" : "infinite; it must be finite");
    }
  }
}

void check_overlaps(const LabelledMatrix& estimate, const std::string& file, Gaps gaps) {
  if (gaps == Gaps::allowed || !estimate.values.has_nan()) return;
  const arma::uvec absent = arma::find_nonfinite(estimate.values);
  const std::size_t n = estimate.values.n_rows;
  reject({.file = file, .option = setting_for_gaps(gaps)},
         "the entry ({}, {}) is missing: the two share too few rows in which both vary",
         name_in_report(estimate.labels, absent[0] / n),
         name_in_report(estimate.labels, absent[0] % n));
}

}  // namespace

std::optional<double> number_or_file(const std::string& text) {
  const std::optional<CellNumber> cell = parse_cell(text, 0);
  return cell && !cell->may_be_grouped ? std::optional(cell->value) : std::nullopt;
}

void check_matrix_files(const MatrixJob& job, JobRun& run) {
  const JobPaths& paths = run.paths();
  for (const std::string& output : {paths.output, paths.loadings}) {
    if (!output.empty()) check_matrix_output(output);
  }
  // Observations are not to be had again from their matrix, nor are a workbook's other sheets.
  const std::string result = format_extension(paths.output) == ".xlsx" ? "" : "`output`";
  run.files().protect(paths.input, "the input", {job.observations ? "" : result});
  std::error_code ignored;
  const bool starts_from_state = std::filesystem::is_regular_file(job.warm_start, ignored) &&
                                 !OutputTarget(job.warm_start).is_stream &&
                                 is_state_file(InputFile(job.warm_start));
  run.files().protect(job.warm_start, "the `warm_start` file",
                      {starts_from_state ? "`checkpoint`" : result});
}

MatrixInput::MatrixInput(const MatrixJob& job, JobRun& run, const TableOptions& options, Gaps gaps,
                         const Backend& backend, InputFile* opened) {
  const std::string& path = run.paths().input;
  if (job.observations) {
    const LabelledMatrix observations = read_observations(path, job.format);
    const ThreadScope threads(run.threads(), observations.values.n_elem);
    PairwiseEstimate estimate =
        blaming(path, [&] { return estimate_pairwise(observations, options.prefers_covariance); });
    check_overlaps(estimate, path, gaps);
    run.warnings().insert(run.warnings().end(), estimate.warnings.begin(), estimate.warnings.end());
    table = {std::move(estimate.values), estimate.labels, estimate.labels};
    overlap_weights = std::move(estimate.overlap_weights);
    facts = {
        {"observations", fmt::format("{} rows, for pairwise {}", observations.values.n_rows,
                                     options.prefers_covariance ? "covariances" : "correlations")}};
  } else {
    table = read_spread_table(
        backend, path, opened, options, run.warnings(),
        [&](const Table& whole, const InputFile& file) { check_cells_by_line(whole, file, gaps); });
  }
  const std::size_t n = table.values.n_rows;
  values = std::exchange(table.values, arma::mat(n, 0));
}

}  // namespace svip::detail
