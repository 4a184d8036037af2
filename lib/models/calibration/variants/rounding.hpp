#pragma once

#include "models/calibration/variants/grid.hpp"
#include "models/calibration/variants/job.hpp"

namespace svip::detail::calibration {

/// The stage of `decimals`, around one that knows nothing of them. Bounds that the decimals cannot
/// meet are an InputError; with `relax` they are `infeasible`.
CalibrationResult round_validly(const Calibration& problem, const Grid& grid, const Stage& stage,
                                const Model& model, const CalibrationPoint& start,
                                const Effort& effort, Job& job);

}  // namespace svip::detail::calibration
