#include "io/workbook/sheet_grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "io/workbook/table_bounds.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// The most memory that a table may take beyond its cells' share, for what costs the file nothing:
/// gaps, and the repeats of long texts. It allows a blank table of order 5600.
constexpr double most_unstored_bytes = 256e6;

/// A label that is merged down over several rows belongs to each of them.
void repeat_merged_labels(Sheet& sheet, std::size_t left) {
  for (const auto& [first, last] : sheet.merges) {
    if (first.column >= left + max_label_columns) continue;
    auto row = std::ranges::lower_bound(sheet.rows, first.row, {}, &SheetRow::number);
    if (row == sheet.rows.end() || row->number != first.row || row->at(first.column) == nullptr)
      continue;
    const SheetCell label = *row->at(first.column);
    while (++row != sheet.rows.end() && row->number <= last.row && row->at(label.column) == nullptr)
      row->cells.insert(row->first_from(label.column), label);
  }
}

void reject_uncalculated(const SheetRows& rows, std::size_t left, const std::string& name) {
  for (const SheetRow& row : rows) {
    const auto cell = std::ranges::find(row.cells, SheetCell::Kind::uncalculated, &SheetCell::kind);
    if (cell == row.cells.end()) continue;
    reject(
        in_file(name, row.number, cell->column - left + 1),
        "its formula has no stored value; open the workbook in a spreadsheet, recalculate it and "
        "save it");
  }
}

void check_grid_size(const SheetRows& rows, const TextPool& texts, std::size_t left,
                     std::size_t width, const std::string& name) {
  double unstored = 0.0;
  for (const SheetRow& row : rows) {
    bool is_wordy = false;
    for (const SheetCell& cell : row.cells) {
      if (!cell.is_word()) continue;
      is_wordy = is_wordy || cell.column > left;
      const std::size_t length = texts[cell.text].size();
      unstored += static_cast<double>(length - std::min(length, sizeof(std::string)));
    }
    unstored += static_cast<double>((width - row.cells.size()) *
                                    (sizeof(double) + (is_wordy ? sizeof(std::string) : 0)));
  }
  if (unstored > most_unstored_bytes) {
    reject(
        in_file(name),
        "its cells reach column {} and row {}, and their gaps and repeated texts would take more "
        "than the limit of {} MB; clear what is not part of the table",
        column_letters(left + width - 1), rows.back().number, most_unstored_bytes / 1e6);
  }
  require_memory(unstored + 2.0 * sizeof(double) * static_cast<double>(rows.size() * width), name);
}

/// The place of a header that is text, as the first column is, around entries that are typed
/// numbers. Such cells are labels, even if they read like 0.25 or NA.
std::optional<std::size_t> header_by_type(const SheetRows& rows, const TextPool& texts,
                                          std::size_t left) {
  const auto is_wide = [](const SheetRow& row) { return row.cells.size() > 1; };
  const auto header = std::ranges::find_if(rows, is_wide);
  if (rows.end() - header < 2 || !std::ranges::all_of(header->cells, &SheetCell::has_text))
    return std::nullopt;
  bool has_numbers = false;
  for (auto row = header + 1; row != rows.end(); ++row) {
    if (row->cells[0].column != left || !row->cells[0].has_text()) return std::nullopt;
    for (const SheetCell& cell : std::span(row->cells).subspan(1)) {
      if (cell.kind == SheetCell::Kind::numeral) return std::nullopt;
      has_numbers = has_numbers || cell.kind == SheetCell::Kind::number;
    }
  }
  const bool has_corner = header->cells[0].column == left + 1 ||
                          (header->cells[0].column == left &&
                           texts[header->cells[1].text] == texts[header[1].cells[0].text]);
  if (!has_numbers || !has_corner) return std::nullopt;
  return header - rows.begin();
}

void mark_labels(std::deque<CellRow>& rows, std::size_t header) {
  rows[header].text.later = true;
  rows[header].number = {};
  for (std::size_t i = header + 1; i < rows.size(); ++i) {
    rows[i].text.first = true;
    rows[i].number.first = false;
  }
}

/// Typed numbers cannot clash with a decimal comma in text. Without one, they are as sure as
/// numbers with a point.
void mark_typed_numbers(std::deque<CellRow>& rows) {
  const auto has_comma = [](const CellRow& row) { return row.comma.first || row.comma.later; };
  if (std::ranges::any_of(rows, has_comma)) return;
  for (CellRow& row : rows) row.point = row.number;
}

CellRow grid_row(const SheetRow& source, const TextPool& texts, std::size_t left, std::size_t width,
                 char decimal, bool in_head) {
  CellRow row{.line = source.number};
  row.values.reserve(width);
  for (const SheetCell& cell : source.cells) {
    row.values.resize(cell.column - left, std::nan(""));
    if (cell.has_text()) {
      row.add_cell(texts[cell.text], decimal);
    } else {
      row.add_number(cell.value);
    }
  }
  row.values.resize(width, std::nan(""));
  row.texts.resize(in_head || row.text.later ? width : std::min(width, max_label_columns));
  for (const SheetCell& cell : source.cells) {
    if (cell.column - left >= row.texts.size()) break;
    row.texts[cell.column - left] =
        cell.has_text() ? std::string(texts[cell.text]) : fmt::format("{}", cell.value);
  }
  return row;
}

}  // namespace

CellGrid grid_of_sheet(Sheet sheet, const TextPool& texts, char decimal, InputFile& file) {
  SheetRows& rows = sheet.rows;
  if (rows.empty()) reject(in_file(file.name()), "its cells are all empty");
  const std::size_t left = file.sheet().first_column = isolate_table(rows, texts);
  file.sheet().has_several_blocks = has_several_blocks(rows);
  repeat_merged_labels(sheet, left);
  reject_uncalculated(rows, left, file.name());
  std::size_t width = 0;
  for (const SheetRow& row : rows) width = std::max(width, row.cells.back().column - left + 1);
  check_grid_size(rows, texts, left, width, file.name());
  const std::optional<std::size_t> header = header_by_type(rows, texts, left);

  // The empty rows and columns around a table say nothing about its variables, so it has no margin.
  CellGrid grid;
  for (std::size_t line = rows.front().number; !rows.empty(); rows.pop_front(), ++line) {
    for (; line < rows.front().number; ++line) grid.blank_lines.push_back(line);
    grid.rows.push_back(
        grid_row(rows.front(), texts, left, width, decimal, grid.rows.size() < head_rows));
  }
  if (header) mark_labels(grid.rows, *header);
  mark_typed_numbers(grid.rows);
  return grid;
}

}  // namespace svip::detail
