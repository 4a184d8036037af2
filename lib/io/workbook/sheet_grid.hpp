#pragma once

#include "io/cell_grid.hpp"
#include "io/workbook/sheet.hpp"

namespace svip::detail {

/// The rows that delimited text would give if it held the sheet's table, with the titles and notes
/// that are in line with it. It sets the first column of the file's `sheet()`.
CellGrid grid_of_sheet(Sheet sheet, const TextPool& texts, char decimal, InputFile& file);

}  // namespace svip::detail
