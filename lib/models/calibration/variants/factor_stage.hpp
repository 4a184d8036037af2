#pragma once

#include "models/calibration/variants/job.hpp"

namespace svip::detail::calibration {

/// The stage of `factors`. Its loadings are on the model's scale.
CalibrationResult fit_factors(arma::uword factors, const Model& model,
                              const CalibrationPoint& start, const Effort& effort, Job& job);

}  // namespace svip::detail::calibration
