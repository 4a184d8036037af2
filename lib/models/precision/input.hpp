#pragma once

#include <string>
#include <vector>

#include "svip/precision.hpp"

namespace svip::detail::sparse_inverse {

/// Throws InputError for a bad problem or start, and warns of what may be a mistake.
void check_input(const GraphicalLasso& problem, const PrecisionPoint& start,
                 std::vector<std::string>& warnings);

/// Why there is no minimum, given the direction that proves it.
std::string explain_unbounded(const GraphicalLasso& problem, const arma::mat& direction);

}  // namespace svip::detail::sparse_inverse
