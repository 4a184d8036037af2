#pragma once

#include <string>
#include <vector>

#include "io/cell_grid.hpp"

namespace svip::detail {

/// Rows are paired as they stand, so their dates must bear that out. Throws InputError if series
/// have dates of their own that differ, and warns if a date is on several rows. `dates` and
/// `series` are columns of the grid, in order.
void check_date_columns(const CellGrid& grid, const std::vector<std::size_t>& dates,
                        const std::vector<std::size_t>& series, const std::string& file,
                        std::vector<std::string>& warnings);

}  // namespace svip::detail
