#pragma once

#include "models/calibration/estimate.hpp"
#include "models/calibration/model.hpp"
#include "svip/calibrate.hpp"

namespace svip::detail::calibration {

/// Checks a start and brings it to the model's variables. A missing multiplier is estimated.
Estimate to_model_scale(const Statement& statement, const Model& model,
                        const CalibrationPoint& start);

/// Full symmetric matrices in the user's variables. Covariances that did not move keep their bits.
CalibrationPoint to_user_scale(const Statement& statement, const Model& model, Estimate estimate);

/// These keep the model's scale, on one process. A point has both triangles, and a missing
/// multiplier of a start is estimated.
Estimate to_estimate(const Model& model, const CalibrationPoint& start);
CalibrationPoint to_point(const Model& model, Estimate estimate);

}  // namespace svip::detail::calibration
