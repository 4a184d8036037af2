#include "svip/files.hpp"

#include "io/cbf.hpp"
#include "io/conic_mps.hpp"
#include "io/matrix_file.hpp"
#include "io/mps.hpp"
#include "io/problem_file.hpp"
#include "io/sdpa.hpp"
#include "io/state_file.hpp"
#include "io/symmetric_table.hpp"
#include "linalg/parallel.hpp"
#include "support/errors.hpp"

namespace svip {

detail::TableOptions detail::options_for(const TableFormat& format) {
  TableOptions options{.dialect = {format.delimiter, format.decimal, format.sheet}};
  if (format.row_labels || format.column_labels)
    options.labels = {format.row_labels.value_or(false), format.column_labels.value_or(false)};
  return options;
}

LabelledMatrix read_matrix(const std::filesystem::path& path) {
  return read_matrix_as(path, {});
}

LabelledMatrix read_matrix_as(const std::filesystem::path& path, const TableFormat& format) {
  const detail::ThreadScope threads(1, 0);
  detail::InputFile file(path);
  LabelledMatrix matrix;
  detail::Table table =
      detail::read_symmetric_table(file, detail::options_for(format), matrix.warnings);
  matrix.labels = detail::variable_labels(table);
  matrix.values = std::move(table.values);
  return matrix;
}

void write_matrix(const std::filesystem::path& path, const arma::mat& values,
                  const std::vector<std::string>& labels) {
  if (!labels.empty() && (labels.size() != values.n_rows || !values.is_square())) {
    detail::reject(detail::in_field("labels"), "there are {}, but the matrix is {} x {}",
                   labels.size(), values.n_rows, values.n_cols);
  }
  detail::write_table(path, values, {.values = {}, .row_labels = labels, .column_labels = labels});
}

void write_checkpoint(const std::filesystem::path& path, const CalibrationPoint& point) {
  detail::write_state(path, point);
}

void write_checkpoint(const std::filesystem::path& path, const SparseCalibrationPoint& point) {
  detail::write_sparse_state(path, point);
}

CalibrationPoint read_checkpoint(const std::filesystem::path& path, arma::uword order) {
  const detail::ThreadScope threads(1, 0);
  detail::InputFile file(path);
  return detail::read_state(file, order);
}

SparseCalibrationPoint read_sparse_checkpoint(const std::filesystem::path& path,
                                              arma::uword order) {
  detail::InputFile file(path);
  return detail::read_sparse_state(file, order);
}

Problem read_problem(const std::filesystem::path& path) {
  detail::InputFile file(path);
  return detail::read_problem_file(file, path.parent_path());
}

QuadraticProgram read_mps(const std::filesystem::path& path, std::vector<std::string>* warnings) {
  detail::InputFile file(path);
  std::vector<std::string> unwanted;
  return detail::to_quadratic_program(
      detail::read_mps_file(file, warnings != nullptr ? *warnings : unwanted));
}

ConeProgram read_cone_program(const std::filesystem::path& path,
                              std::vector<std::string>* warnings) {
  detail::InputFile file(path);
  std::vector<std::string> unwanted;
  std::vector<std::string>& notes = warnings != nullptr ? *warnings : unwanted;
  if (detail::is_cbf(file)) return detail::to_cone_program(detail::read_cbf_file(file, notes));
  const detail::ThreadScope threads(1, 0);
  return detail::to_conic_mps(detail::read_mps_file(file, notes)).program;
}

SemidefiniteProgram read_sdpa(const std::filesystem::path& path) {
  detail::InputFile file(path);
  return detail::read_sdpa_file(file);
}

}  // namespace svip
