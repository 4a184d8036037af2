#pragma once

#include "models/calibration/certificate.hpp"
#include "models/calibration/estimate.hpp"

namespace svip::detail::calibration {

/// Few problems take longer than this. After it, a proved gap ends a solve by itself.
inline constexpr std::int64_t slow_iterations = 300;

/// What a route hands back. The multiplier that proves a solution is with the BestBound.
struct Finding {
  enum class Kind {
    open,           ///< the estimate is one to go on from
    valid,          ///< the run gave up, with a valid matrix
    settled,        ///< the paper's rule ended the iteration, and nothing is proved yet
    stuck_on_face,  ///< the face may hide a conflict, so the search must start again without it
    solved,         ///< the matrix is valid, and its gap is proved
    infeasible      ///< the conflict proves that the floor cannot be met
  };

  Kind kind = Kind::open;
  Estimate estimate{};
  Conflict conflict{};
};

}  // namespace svip::detail::calibration
