#pragma once

#include "linalg/factor/lists.hpp"

namespace svip::detail::factor {

/// Whether the graph and the ordering's workspace can be indexed with 31 bits, and the deadline
/// leaves time for it.
bool can_order(std::size_t order, std::size_t positions);

/// For each variable, the others that it meets in the matrix or its transpose.
Lists neighbours_in(std::size_t order, std::span<const Position> positions);

/// The variables, in an order of elimination that causes little fill.
Indices fill_reducing_order(const Lists& graph);

}  // namespace svip::detail::factor
