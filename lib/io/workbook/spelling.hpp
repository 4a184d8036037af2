#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

/// How a workbook spells places, text and dates.
namespace svip::detail {

inline constexpr std::size_t max_sheet_rows = 1'048'576;
inline constexpr std::size_t max_sheet_columns = 16'384;

/// The author of the workbooks that we write, and the names of their sheets.
inline constexpr std::string_view own_author = "svip";
inline constexpr std::string_view matrix_sheet = "Matrix";
inline constexpr std::string_view changes_sheet = "Changes";
inline constexpr std::string_view summary_sheet = "Summary";

/// Both count from 1.
struct CellPlace {
  std::size_t row = 0;
  std::size_t column = 0;
};

struct CellRange {
  CellPlace first;
  CellPlace last;

  [[nodiscard]] bool contains(CellPlace place) const {
    return place.row >= first.row && place.row <= last.row && place.column >= first.column &&
           place.column <= last.column;
  }
};

/// "C" for 3.
std::string column_letters(std::size_t column);
/// The place of "C7", if it is on a sheet.
std::optional<CellPlace> parse_cell_place(std::string_view name);
/// Of "B4:G9", from the top left to the bottom right.
std::optional<CellRange> parse_cell_range(std::string_view name);
/// Nothing but digits.
std::optional<std::size_t> parse_index(std::string_view text);

bool is_utf8(std::string_view text);
/// Characters that XML cannot hold are written like _x000D_, and a text that looks so is guarded.
std::string escaped_cell_text(std::string_view text);
std::string unescaped_cell_text(std::string_view text);

/// Whether a number format shows a date or a time. `code` is empty for a built-in format.
bool is_date_format(std::size_t id, std::string_view code);
/// Days since a workbook's epoch, as 2024-01-31, 2024-01-31 09:30:00 or 09:30:00. There is none for
/// a number that a spreadsheet cannot show as a date.
std::optional<std::string> iso_date(double days, bool counts_from_1904);

}  // namespace svip::detail
