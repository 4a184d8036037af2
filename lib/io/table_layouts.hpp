#pragma once

#include <string>
#include <vector>

#include "io/table.hpp"

/// Layouts of statistics packages. Each function returns false and leaves the grid alone, or leaves
/// in it just a header and rows that have one label each.
namespace svip::detail {

/// The data sets of SAS and SPSS, where one column says what a row holds and another names it.
bool select_typed_rows(CellGrid& grid, const TableOptions& options, const std::string& name,
                       std::vector<std::string>& warnings);

/// A wide table that was printed in panels, one under another, each with some of the columns.
bool join_panels(CellGrid& grid);

}  // namespace svip::detail
