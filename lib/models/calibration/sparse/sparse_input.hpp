#pragma once

#include "models/calibration/sparse/sparse_model.hpp"
#include "svip/sparse_calibration.hpp"

namespace svip::detail::calibration {

/// The problem without its matrices. Bounds that are numbers are kept.
Calibration settings_of(const SparseCalibration& problem);

/// Throws InputError for a wrong shape, or an entry that is wrong by itself. Warns of likely
/// mistakes.
void check_sparse_input(const SparseCalibration& problem, const SparseCalibrationPoint& start,
                        std::vector<std::string>& warnings);

/// The model that make_model would give for the checked problem, without its zeros.
SparseModel make_sparse_model(const SparseCalibration& problem, std::vector<std::string>& warnings);

}  // namespace svip::detail::calibration
