#pragma once

#include "models/calibration/sparse/sparse_model.hpp"
#include "svip/sparse_calibration.hpp"

/// Starts and answers, between the user's terms and the model's, and between sparse and dense.
namespace svip::detail::calibration {

SparseEstimate to_model_scale(const SparseCalibration& problem, const SparseModel& model,
                              const SparseCalibrationPoint& start);

/// Covariances that did not move keep their bits.
SparseCalibrationPoint to_user_scale(const SparseCalibration& problem, const SparseModel& model,
                                     SparseEstimate estimate);

/// The matrix of this order that has these entries at the model's variables.
arma::sp_mat in_full(const SparseModel& model, const arma::vec& entries, std::size_t order);

/// The entries of V' V in the model's pattern, for a V with a column for each variable.
arma::vec entries_of_product(const SparseModel& model, const arma::mat& V);

/// The V, with a row for each variable, for which V V' is the positive part of the symmetric Z.
arma::mat positive_factor(const arma::mat& Z);

SparseCalibrationPoint to_sparse_point(const CalibrationPoint& point);
CalibrationPoint to_dense_point(const SparseCalibrationPoint& point);

}  // namespace svip::detail::calibration
