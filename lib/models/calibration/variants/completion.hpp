#pragma once

#include "models/calibration/variants/job.hpp"

namespace svip::detail::calibration {

/// The stage of `complete_missing`. Only the problem knows which entries are missing.
CalibrationResult complete_missing(const Calibration& problem, const Model& model,
                                   const CalibrationPoint& start, const Effort& effort, Job& job);

}  // namespace svip::detail::calibration
