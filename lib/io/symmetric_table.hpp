#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/table.hpp"
#include "linalg/symmetric_matrix.hpp"

/// Tables whose rows and columns are the same variables.
namespace svip::detail {

/// Reads a table, puts its columns in the order of its rows, and mirrors a triangle.
Table read_symmetric_table(InputFile& file, const TableOptions& options,
                           std::vector<std::string>& warnings);

/// For a file that has labels.
void warn_of_guessed_encoding(const InputFile& file, std::vector<std::string>& warnings);

/// Completes a matrix of which one triangle is missing, or all zeros.
void mirror_triangle(SymmetricMatrix& values, const std::string& name,
                     std::vector<std::string>& warnings);

/// For a file whose upper or lower triangle is all zeros.
std::string mirror_warning(const std::string& name, bool is_upper);

/// The labels that name the variables; empty if there are none.
const std::vector<std::string>& variable_labels(const Table& table);

/// The table's matrix or vector for the variables of `reference`: by label if both have labels, and
/// by position otherwise. `name` is the table's file.
arma::mat matched_values(Table table, const Table& reference, const std::string& name,
                         std::vector<std::string>& warnings);

}  // namespace svip::detail
