#pragma once

#include <string>
#include <vector>

#include "io/table.hpp"

namespace svip::detail {

struct ObservationHeader {
  /// Empty if there is no header; otherwise one for each column, dates included.
  std::vector<std::string> names{};
  std::size_t line = 0;
};

/// Leaves only the rows of observations in the grid, without titles, header, units and notes.
/// What it has to guess is added to `warnings`.
ObservationHeader take_observation_header(CellGrid& grid, const TableOptions& options,
                                          const std::string& file,
                                          std::vector<std::string>& warnings);

}  // namespace svip::detail
