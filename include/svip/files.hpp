#pragma once

#include <armadillo>
#include <filesystem>
#include <string>
#include <vector>

#include "svip/cone.hpp"
#include "svip/problem.hpp"
#include "svip/quadratic.hpp"
#include "svip/semidefinite.hpp"

/// The files that the command reads and writes; docs/files.md describes them. Any of them may be
/// gzipped. Errors are InputError, and name the file and the line or key.
namespace svip {

struct LabelledMatrix {
  arma::mat values{};
  /// Empty, or the name of each variable.
  std::vector<std::string> labels{};
  /// What the reader had to assume.
  std::vector<std::string> warnings{};
};

/// A square matrix from CSV, TSV, Matrix Market or .npy. Missing cells are NaN.
[[nodiscard]] LabelledMatrix read_matrix(const std::filesystem::path& path);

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
