#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <vector>

#include "io/input_file.hpp"

namespace svip::detail {

/// The most columns on the left of a table that may hold labels.
inline constexpr std::size_t max_label_columns = 4;
/// Titles and the header lie within this many rows of the top.
inline constexpr std::size_t head_rows = 24;

/// How a delimited file is spelled; 0 means that it is to be detected.
struct Dialect {
  char delimiter = 0;  ///< a space stands for any run of blanks
  char decimal = 0;
  std::string sheet{};  ///< of a workbook
  /// The sheet was named for another file, so a workbook with just one table need not have it.
  bool may_lack_sheet = false;
};

/// One row of a delimited file or a sheet, before anything is known of its labels.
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
  /// otherwise of those that may be labels.
  std::vector<std::string> texts{};
  /// The count of cells up to the last that is not empty.
  std::size_t filled = 0;
  Seen text{};  ///< that is neither a number nor a missing mark
  Seen number{};
  Seen point{};
  Seen comma{};
  Seen sure_comma{};  ///< that cannot be a thousands separator

  [[nodiscard]] bool has_number() const { return number.first || number.later; }
  /// Empty if the text was not kept, or the row is shorter.
  [[nodiscard]] std::string text_at(std::size_t column) const {
    return column < texts.size() ? texts[column] : "";
  }
  /// Whether the cell is neither a number nor a missing mark.
  [[nodiscard]] bool has_text_at(std::size_t column) const;
  /// Appends the value of a cell that is text, and notes its kind; `texts` is left to the caller.
  void add_cell(std::string_view cell, char decimal);
  /// The same for a cell that a workbook stores as a number.
  void add_number(double value);
  /// Replaces the first `count` cells by one label.
  void merge_label(std::size_t count, std::string label);
};

struct Comment {
  /// With the blanks that follow it. It may also be the start of a label such as "% change".
  std::string mark{};
  std::vector<std::string> cells{};
};

struct CellGrid {
  /// Without comments, rules, empty rows and empty columns on the left.
  std::deque<CellRow> rows;
  /// The lines that held nothing but delimiters.
  std::vector<std::size_t> blank_lines;
  std::size_t margin = 0;  ///< the count of empty columns on the left
  /// The last above the first row.
  Comment comment{};
  /// How many of the file's columns each row's label stands for, if it has one.
  std::size_t label_columns = 1;
  /// Blank rows and columns were put back, so the table is square even if its last is blank.
  bool has_restored_blanks = false;
  /// Blanks part the cells, so an empty one leaves no trace.
  bool is_blank_delimited = false;

  /// Whether the rows have just that shape, and no text.
  [[nodiscard]] bool is_bare(std::size_t height, std::size_t width) const;

  /// The order of the square that the rows make with their blanks, under a header if `has_header`;
  /// 0 if there are no blank rows or no such square.
  [[nodiscard]] std::size_t order_with_blanks(bool has_header) const;
  /// Puts the blank rows and columns back, as missing cells.
  void restore_blanks();
};

/// Of delimited text or a workbook. See `naming_cells` for the errors of what reads them further.
CellGrid read_cells(InputFile& file, Dialect dialect);

}  // namespace svip::detail
