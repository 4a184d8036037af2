#pragma once

#include "linalg/factor/lists.hpp"

namespace svip::detail::chordal {

/// How many variables it takes to cut the graph in two, as a breadth-first search sees it: few for
/// a tree or a band, the root of the order for a mesh, and nearly half for a random graph. A
/// Cholesky factor is about full on them. This takes linear time, where ordering a random graph
/// does not.
std::size_t separator_size(const factor::Lists& graph);

}  // namespace svip::detail::chordal
