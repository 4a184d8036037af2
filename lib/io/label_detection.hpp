#pragma once

#include <string>

#include "io/table.hpp"

namespace svip::detail {

/// Decides whether the first row and the first column are labels, and leaves only the table in the
/// grid. The first of these steps that applies decides; docs/files.md states them for users.
///
/// 1. A package's layout: typed rows, labels of several levels, or panels.
/// 2. Blank rows that complete a square are variables. (Otherwise titles and notes are dropped.)
/// 3. The size, if another table has settled the number of variables.
/// 4. The user's flag.
/// 5. Words in the first row.
/// 6. Numbers in the first row that look the part, if the shape needs them.
/// 7. The first column alone: words, or such numbers.
///
/// `table` gets the levels of the labels, and warnings. Throws InputError if the file reads well
/// in two ways.
LabelLayout detect_labels(CellGrid& grid, const TableOptions& options, const std::string& name,
                          Table& table);

}  // namespace svip::detail
