#pragma once

#include <string>

#include "io/cell_grid.hpp"

namespace svip::detail {

/// Sees to it that a table's numbers agree on what a comma means.
class DecimalMarks {
 public:
  /// The row's numbers, with its first cell or without.
  void note_row(const CellRow& row, bool with_first);
  /// One cell, of a table whose names may be numbers too. `decimal` is the dialect's.
  void note_cell(const CellRow& row, std::size_t column, char decimal);
  /// Throws InputError if the marks differ, or a comma may also part thousands.
  void check(const std::string& file) const;

 private:
  void note(std::size_t line, bool point, bool comma, bool sure_comma);

  std::size_t point_line_ = 0;
  std::size_t comma_line_ = 0;
  bool has_sure_comma_ = false;
};

}  // namespace svip::detail
