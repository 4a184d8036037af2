#pragma once

#include "models/calibration/scales.hpp"
#include "svip/calibrate.hpp"

namespace svip::detail::calibration {

/// Completes a result, but for its matrices, from its verdict on the model: the distance, bound and
/// conflict are brought to the input's terms, with their message and warnings. It reads none of the
/// problem's matrices.
void put_in_users_terms(const Calibration& problem, const ModelScales& model,
                        const Options& options, Status status, CalibrationResult& result);

}  // namespace svip::detail::calibration
