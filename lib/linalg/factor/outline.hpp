#pragma once

#include "linalg/factor/lists.hpp"

namespace svip::detail::factor {

/// A column is thin if neither it nor any below it in the tree has more rows than this under the
/// diagonal. The place of each of its updates is stored, so the limit also bounds that memory.
inline constexpr Index thin_limit = 10;
/// Wider supernodes are cut up. The BLAS gain nothing beyond this, and the pieces store and compute
/// little above the diagonal.
inline constexpr Index widest_node = 256;

/// The columns of L, grouped into nodes. The thin ones come first, a node each. The other nodes are
/// supernodes: dense blocks of columns that share their rows, perhaps by storing some zeros.
struct Outline {
  Lists nodes;  ///< their variables; all together, these are the order of elimination
  Index thin = 0;
  Cost cost;
  std::size_t rows = 0;     ///< of all nodes together, at most
  std::size_t targets = 0;  ///< entries that the thin columns update
  double bytes = 0.0;       ///< that the factorisation will take
};

/// Orders the variables and groups them. `sides` is 1 for L D L', and 2 for L D U. If the pattern
/// is too large to be ordered at all or by the deadline, there are no nodes, and cost and bytes are
/// infinite.
Outline outline_factor(std::size_t order, std::span<const Position> positions, Index sides);

}  // namespace svip::detail::factor
