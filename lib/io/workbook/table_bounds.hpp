#pragma once

#include "io/workbook/sheet.hpp"

/// Which cells of a sheet are its table.
namespace svip::detail {

/// Drops the cells outside the range.
void crop(SheetRows& rows, const CellRange& range);

/// Drops what stands around a matrix with the same labels on both sides, or else the titles and
/// notes that do not line up with the table. Returns the table's first column.
std::size_t isolate_table(SheetRows& rows, const TextPool& texts);

/// Whether an empty row parts two rows with numbers, or an empty column parts any cells.
bool has_several_blocks(const SheetRows& rows);

}  // namespace svip::detail
