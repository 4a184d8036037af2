#pragma once

#include <optional>

#include "io/table.hpp"

namespace svip::detail {

/// A label at each of its levels.
using LabelParts = std::vector<std::string>;

std::string joined_label(const LabelParts& parts);

/// A sheet with merged cells gives an outer label once, for all that follow.
void fill_outer_levels(std::vector<LabelParts>& labels);

/// Recognises labels of several levels, as pandas saves a MultiIndex, and joins each into one, such
/// as "USD/10". Returns what is labelled then, or nothing if it left the grid alone. `levels` gets
/// the parts, if rows and columns both have them.
std::optional<LabelLayout> join_label_levels(CellGrid& grid, const TableOptions& options,
                                             LabelLevels& levels);

}  // namespace svip::detail
