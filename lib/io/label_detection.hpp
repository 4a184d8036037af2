#pragma once

#include <deque>
#include <string>

#include "io/table.hpp"

namespace svip::detail {

/// Drops titles above the table and notes below it.
void drop_prose(std::deque<CellRow>& rows);

/// Whether the first row reads like numbers that name things, rather than like entries.
bool has_numeric_header(const std::deque<CellRow>& rows);

/// Whether the first row and the first column are labels. Text decides where there is any; numbers
/// are labels only if the shape needs them to be, and they look the part. Throws InputError if the
/// file reads well both ways.
LabelLayout detect_labels(const std::deque<CellRow>& rows, Shape shape, const std::string& name);

}  // namespace svip::detail
