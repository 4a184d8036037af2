#pragma once

#include "linalg/factor/lists.hpp"

namespace svip::detail::factor {

/// The columns of L, numbered so that each subtree is a range that ends with its root.
struct EliminationTree {
  Indices variables;
  Indices parents;  ///< the first row below the diagonal, or no_index
  Indices counts;   ///< of rows below the diagonal
  Indices hashes;   ///< of those rows
};

/// Takes time nearly in proportion to the graph, however large L is.
EliminationTree elimination_tree(const Lists& graph, const Indices& order);

}  // namespace svip::detail::factor
