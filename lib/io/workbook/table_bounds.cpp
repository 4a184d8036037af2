#include "io/workbook/table_bounds.hpp"

#include <algorithm>
#include <bitset>
#include <set>
#include <span>

namespace svip::detail {
namespace {

/// The places of a table's first and last rows, among a sheet's.
struct RowSpan {
  std::size_t first;
  std::size_t last;
};

bool are_adjacent(const SheetRows& rows, std::size_t upper) {
  return rows[upper].number + 1 == rows[upper + 1].number;
}

/// The table is the rows with numbers that are at least half as wide as the widest of them. It
/// takes in its neighbours of several cells, if they touch it or are as wide as it.
std::optional<RowSpan> table_span(const SheetRows& rows) {
  std::size_t widest = 0;
  for (const SheetRow& row : rows) {
    if (row.number_count() > 0) widest = std::max(widest, row.cells.size());
  }
  if (widest == 0) return std::nullopt;
  const auto is_body = [&](const SheetRow& row) {
    return row.cells.size() >= std::max((widest + 1) / 2, std::min<std::size_t>(widest, 2)) &&
           row.number_count() > 0;
  };
  RowSpan span{rows.size(), 0};
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (is_body(rows[i])) span = {std::min(span.first, i), i};
  }
  const auto joins = [&](std::size_t i, bool touches) {
    return rows[i].cells.size() > 1 && (touches || rows[i].cells.size() >= widest);
  };
  while (span.first > 0 && joins(span.first - 1, are_adjacent(rows, span.first - 1))) --span.first;
  while (span.last + 1 < rows.size() && joins(span.last + 1, are_adjacent(rows, span.last)))
    ++span.last;
  return span;
}

/// Returns the table's first column.
std::size_t drop_stray_notes(SheetRows& rows) {
  const RowSpan span = table_span(rows).value_or(RowSpan{0, rows.size() - 1});
  std::size_t left = max_sheet_columns;
  for (std::size_t i = span.first; i <= span.last; ++i)
    left = std::min<std::size_t>(left, rows[i].cells[0].column);

  // Across an empty row, a lone cell is no part of the table either, unless it may be a label.
  RowSpan block = span;
  while (block.first > 0 && are_adjacent(rows, block.first - 1)) --block.first;
  while (block.last + 1 < rows.size() && are_adjacent(rows, block.last)) ++block.last;
  const std::size_t top = rows[block.first].number;
  const std::size_t bottom = rows[block.last].number;
  std::erase_if(rows, [&](const SheetRow& row) {
    const SheetCell& cell = row.cells[0];
    const bool is_apart = row.cells.size() == 1 && (row.number < top || row.number > bottom);
    return cell.column < left || (is_apart && (cell.kind == SheetCell::Kind::uncalculated ||
                                               (cell.is_word() && cell.column > left)));
  });
  return left;
}

/// Whether the next rows hold the header's labels in the column before them, and nothing to their
/// left, which would be an outer level.
bool labels_repeat_below(const SheetRows& rows, std::size_t header,
                         std::span<const SheetCell> labels, const TextPool& texts) {
  const std::size_t column = labels[0].column - 1U;
  if (labels.size() < 2 || header + labels.size() >= rows.size()) return false;
  std::set<std::string_view> across;
  std::set<std::string_view> down;
  for (std::size_t k = 0; k < labels.size(); ++k) {
    const SheetRow& row = rows[header + k + 1];
    const SheetCell* label = row.at(column);
    if (!are_adjacent(rows, header + k) || label == nullptr || !label->is_word() ||
        !labels[k].is_word() || row.at(column - 1) != nullptr)
      return false;
    across.insert(texts[labels[k].text]);
    down.insert(texts[label->text]);
  }
  return across.size() == labels.size() && across == down;
}

/// The first run of cells in a row that heads a matrix, with or without a corner.
std::optional<CellRange> labelled_square(const SheetRows& rows, const TextPool& texts) {
  const auto ends_run = [](const SheetCell& cell, const SheetCell& next) {
    return cell.column + 1 != next.column;
  };
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::span<const SheetCell> rest = rows[i].cells; !rest.empty();) {
      const std::size_t last = std::ranges::adjacent_find(rest, ends_run) - rest.begin();
      const std::span<const SheetCell> run = rest.first(std::min(last + 1, rest.size()));
      for (const std::span<const SheetCell> labels : {run, run.subspan(1)}) {
        if (labels.empty() || !labels_repeat_below(rows, i, labels, texts)) continue;
        return CellRange{{rows[i].number, labels[0].column - 1U},
                         {rows[i].number + labels.size(), labels.back().column}};
      }
      rest = rest.subspan(run.size());
    }
  }
  return std::nullopt;
}

/// Whether all else may be notes and named figures. A row with several numbers may be another
/// table's. An entry that touches the square, or a further label on both sides, may be this one's.
bool stands_alone(const CellRange& square, const SheetRows& rows, const TextPool& texts) {
  const auto [top, left] = square.first;
  std::set<std::string_view> further_labels;
  for (const SheetRow& row : rows) {
    std::size_t numbers = 0;
    for (const SheetCell& cell : row.cells) {
      const CellPlace place{row.number, cell.column};
      if (square.contains(place)) continue;
      if (!cell.is_word() && (++numbers > 1 || square.contains({place.row - 1, place.column}) ||
                              square.contains({place.row, place.column - 1})))
        return false;
      if (!cell.has_text()) continue;
      if (place.row == top) further_labels.insert(texts[cell.text]);
      if (place.column == left && further_labels.contains(texts[cell.text])) return false;
    }
  }
  return true;
}

}  // namespace

void crop(SheetRows& rows, const CellRange& range) {
  for (SheetRow& row : rows) {
    std::erase_if(row.cells, [&](const SheetCell& cell) {
      return !range.contains({row.number, cell.column});
    });
  }
  std::erase_if(rows, [](const SheetRow& row) { return row.cells.empty(); });
}

std::size_t isolate_table(SheetRows& rows, const TextPool& texts) {
  const std::optional<CellRange> square = labelled_square(rows, texts);
  if (!square || !stands_alone(*square, rows, texts)) return drop_stray_notes(rows);
  crop(rows, *square);
  return square->first.column;
}

bool has_several_blocks(const SheetRows& rows) {
  std::bitset<max_sheet_columns + 1> is_used;
  std::size_t left = max_sheet_columns;
  std::size_t right = 0;
  std::optional<std::size_t> shift;  // from a row's place to its number, which a gap changes
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const SheetCell& cell : rows[i].cells) is_used.set(cell.column);
    left = std::min<std::size_t>(left, rows[i].cells.front().column);
    right = std::max<std::size_t>(right, rows[i].cells.back().column);
    if (rows[i].number_count() == 0) continue;
    if (shift && *shift != rows[i].number - i) return true;
    shift = rows[i].number - i;
  }
  return left + is_used.count() <= right;
}

}  // namespace svip::detail
