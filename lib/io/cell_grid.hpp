#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <vector>

#include "io/input_file.hpp"

namespace svip::detail {

/// How a delimited file is spelled; 0 means that it is to be detected.
struct Dialect {
  char delimiter = 0;  ///< a space stands for any run of blanks
  char decimal = 0;
};

/// One row of a delimited file, before anything is known of its labels.
struct CellRow {
  /// Where a kind of cell was seen: in the first column, and after it.
  struct Seen {
    bool first = false;
    bool later = false;
  };

  std::size_t line = 0;
  /// NaN for text and for missing cells.
  std::vector<double> values{};
  /// The text of every cell near the top of the file, or if the row has text after its first cell;
  /// otherwise of the first cell alone.
  std::vector<std::string> texts{};
  /// The count of cells up to the last that is not empty.
  std::size_t filled = 0;
  Seen text{};  ///< that is neither a number nor a missing mark
  Seen number{};
  Seen point{};
  Seen comma{};
  Seen sure_comma{};  ///< that cannot be a thousands separator
};

struct CellGrid {
  /// Without comments, empty rows and empty columns on the left.
  std::deque<CellRow> rows;
  /// The lines that held nothing but delimiters.
  std::vector<std::size_t> blank_lines;
  std::size_t margin = 0;  ///< the count of empty columns on the left
  /// The cells of the last comment above the first row.
  std::vector<std::string> comment{};

  /// The order of the square that the rows make with their blanks, under a header if `has_header`;
  /// 0 if there are no blank rows or no such square.
  [[nodiscard]] std::size_t order_with_blanks(bool has_header) const;
  /// Puts the blank rows and columns back, as missing cells.
  void restore_blanks();
};

CellGrid read_cells(InputFile& file, Dialect dialect);

}  // namespace svip::detail
