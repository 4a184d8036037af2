#pragma once

#include <string>
#include <vector>

#include "io/cell_grid.hpp"
#include "svip/error.hpp"

namespace svip::detail {

/// The cells of the sheet that the file's path or the dialect names, or else of the first that
/// holds a table. The file's `sheet()` then says which it was.
CellGrid read_workbook_cells(InputFile& file, const Dialect& dialect);

/// An error about a line and a column of those cells, in terms of the sheet: "cell C7".
InputError error_in_sheet(const InputFile& file, const InputError& error);

/// Says which sheet was taken, if the file is a workbook and there was a choice.
void warn_of_other_sheets(const InputFile& file, std::vector<std::string>& warnings);

/// Returns read(), which reads the file's cells. If it is a workbook, errors name sheet and cell.
template <class Read>
auto naming_cells(const InputFile& file, const Read& read) {
  try {
    return read();
  } catch (const InputError& error) {
    throw error_in_sheet(file, error);
  }
}

}  // namespace svip::detail
