#pragma once

#include "svip/calibrate.hpp"

namespace svip::detail::calibration {

/// Whether it asks for more than the nearest valid matrix, which only one process can give.
inline bool asks_for_variant(const Calibration& problem) {
  return problem.complete_missing || problem.decimals || problem.relax ||
         !problem.shrink_to.empty() || problem.rank || problem.factors;
}

}  // namespace svip::detail::calibration
