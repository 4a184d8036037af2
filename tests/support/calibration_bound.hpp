#pragma once

#include "svip/calibrate.hpp"

namespace svip::testing {

/// The bound on the distance that the result's multiplier proves, which must be positive
/// semidefinite.
double proved_bound(const Calibration& problem, const CalibrationResult& result);

}  // namespace svip::testing
