#pragma once

#include <vector>

#include "io/cell_grid.hpp"
#include "svip/inputs.hpp"

namespace svip::detail {

/// svip::read_constraints, of an open file.
std::vector<PairConstraint> read_constraint_table(InputFile& file, Dialect dialect);

}  // namespace svip::detail
