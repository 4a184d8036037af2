#pragma once

#include <optional>

#include "io/table.hpp"

namespace svip::detail {

/// Recognises labels of several levels, as pandas saves a MultiIndex, and joins each into one, such
/// as "USD/10". Returns what is labelled then, or nothing if it left the grid alone. `levels` gets
/// the parts, if rows and columns both have them.
std::optional<LabelLayout> join_label_levels(CellGrid& grid, const TableOptions& options,
                                             LabelLevels& levels);

}  // namespace svip::detail
