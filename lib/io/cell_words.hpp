#pragma once

#include <cmath>
#include <string>
#include <string_view>

#include "io/cell_grid.hpp"

/// What the readers of long tables, observations and constraints ask of a single cell.
namespace svip::detail {

/// NaN if the cell holds none, or the row is shorter.
inline double number_at(const CellRow& row, std::size_t column) {
  return column < row.values.size() ? row.values[column] : std::nan("");
}
inline bool has_number_at(const CellRow& row, std::size_t column) {
  return !std::isnan(number_at(row, column));
}
inline bool is_whole(double value) {
  return value == std::floor(value);
}

/// Text that is not one of the marks with which data vendors and Python fill a gap.
bool has_word_at(const CellRow& row, std::size_t column);

/// A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first.
bool starts_like_formula(std::string_view text);
/// Without that apostrophe.
std::string label_from(const std::string& cell);
/// The cell as a label, whether or not its text was kept.
std::string name_at(const CellRow& row, std::size_t column);

/// Whether the text, in any letter case, is one of the words of `list`, which blanks part.
bool is_one_of(std::string_view text, std::string_view list);

}  // namespace svip::detail
