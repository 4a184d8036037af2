#pragma once

#include <armadillo>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "svip/cone.hpp"
#include "svip/inputs.hpp"
#include "svip/problem.hpp"
#include "svip/quadratic.hpp"
#include "svip/semidefinite.hpp"

/// The files that the command reads and writes; docs/files.md describes them. Any of them may be
/// gzipped. Errors are InputError, and name the file and the line or key.
namespace svip {

/// How a table is laid out. What is 0, unset or empty is detected.
struct TableFormat {
  /// A space stands for any run of blanks.
  char delimiter = 0;
  char decimal = 0;
  /// Setting one of these makes the other false, unless it is set too.
  std::optional<bool> row_labels{};
  std::optional<bool> column_labels{};
  /// Of a workbook.
  std::string sheet{};
};

/// A square matrix from CSV, TSV, .xlsx, Matrix Market or .npy, or from a long table of pairs.
/// Missing cells are NaN.
[[nodiscard]] LabelledMatrix read_matrix(const std::filesystem::path& path);
[[nodiscard]] LabelledMatrix read_matrix_as(const std::filesystem::path& path,
                                            const TableFormat& format);

/// A row for each observation and a column for each variable. Dates are dropped, and gaps are NaN.
[[nodiscard]] LabelledMatrix read_observations(const std::filesystem::path& path,
                                               const TableFormat& format = {});

/// A row for each pair, with the columns a, b and any of value, lower, upper and weight.
[[nodiscard]] std::vector<PairConstraint> read_constraints(const std::filesystem::path& path,
                                                           const TableFormat& format = {});

/// A start for a later solve, in the format of the command's --checkpoint. The file must be for
/// `order` variables; read_checkpoint takes either kind.
void write_checkpoint(const std::filesystem::path& path, const CalibrationPoint& point);
void write_checkpoint(const std::filesystem::path& path, const SparseCalibrationPoint& point);
[[nodiscard]] CalibrationPoint read_checkpoint(const std::filesystem::path& path,
                                               arma::uword order);
[[nodiscard]] SparseCalibrationPoint read_sparse_checkpoint(const std::filesystem::path& path,
                                                            arma::uword order);

/// In the format of the extension. The file is replaced whole, or not at all.
void write_matrix(const std::filesystem::path& path, const arma::mat& values,
                  const std::vector<std::string>& labels = {});

/// A JSON problem file.
[[nodiscard]] Problem read_problem(const std::filesystem::path& path);

/// An MPS or QPS file with linear constraints. What the reader had to assume is appended to
/// `warnings`, if that is given.
[[nodiscard]] QuadraticProgram read_mps(const std::filesystem::path& path,
                                        std::vector<std::string>* warnings = nullptr);

/// A CBF file, or an MPS file that may have quadratic constraints. Each of those becomes a cone,
/// and leaves an empty row without bounds in its place. Warnings are as for read_mps.
[[nodiscard]] ConeProgram read_cone_program(const std::filesystem::path& path,
                                            std::vector<std::string>* warnings = nullptr);

/// A sparse SDPA file.
[[nodiscard]] SemidefiniteProgram read_sdpa(const std::filesystem::path& path);

}  // namespace svip
