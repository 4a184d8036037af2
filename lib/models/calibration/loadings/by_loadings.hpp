#pragma once

#include "svip/calibrate.hpp"

namespace svip::detail::calibration {

/// A calibration with `rank` or `factors`. It does not read `decimals`, `relax`, `shrink_to` or
/// `complete_missing`.
CalibrationResult calibrate_by_loadings(const Calibration& problem, const Options& options,
                                        const CalibrationPoint& start);

}  // namespace svip::detail::calibration
