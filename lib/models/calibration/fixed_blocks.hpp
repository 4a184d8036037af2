#pragma once

#include <armadillo>

#include "models/calibration/certificate.hpp"

namespace svip::detail::calibration {

/// What the principal blocks in which every entry is forced, or held at a bound, say about the
/// feasible set.
struct FixedBlocks {
  /// The smallest eigenvalue of any of them, less the floor, on the unit-diagonal scale. No
  /// feasible matrix has more.
  double least_room = infinity;
  /// The same, leaving out the null vectors.
  double room = infinity;
  /// Columns v with (X - floor I) v = 0 for every feasible X. Without them such a problem has no
  /// multiplier, and first-order methods crawl.
  arma::mat null_vectors;
  /// The eigenvector of least_room.
  arma::vec weakest;
};

/// Looks at maximal blocks, found greedily, within a budget of a few decompositions. Those with
/// `ample_room` are passed over. Every process holds each block whole.
FixedBlocks inspect_fixed_blocks(const Model& model, double ample_room);

}  // namespace svip::detail::calibration
