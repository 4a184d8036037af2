#pragma once

#include "models/calibration/model.hpp"

/// The model's tables and checks, for whole matrices on one process.
namespace svip::detail::calibration {

/// The symmetric matrix of entry(i, j), which is called for i >= j, in order.
template <class Entry>
arma::mat symmetric_of(std::size_t n, const Entry& entry) {
  arma::mat matrix(n, n, arma::fill::none);
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = j; i < n; ++i) matrix.at(i, j) = matrix.at(j, i) = entry(i, j);
  }
  return matrix;
}

/// Whether the problem gives no value for this entry of its model.
inline bool is_missing(const Calibration& problem, const Model& model, std::size_t i,
                       std::size_t j) {
  return std::isnan(problem.matrix.at(model.kept[i], model.kept[j])) &&
         std::isnan(problem.matrix.at(model.kept[j], model.kept[i]));
}

arma::mat clipped_to_bounds(const Model& model, const arma::mat& X);
/// How far the worst entry is outside its bounds; 0 if none is.
double violation_of(const Model& model, const arma::mat& X);
double distance_of(const Model& model, const arma::mat& X);

/// Whether X - floor I + slack diag(unit) has a Cholesky factor.
bool clears(const Model& model, const arma::mat& X, double floor, double slack);
/// Whether X is positive definite beyond doubt, apart from rows that are all zero.
bool is_surely_definite(const Model& model, const arma::mat& X);

/// These throw NumericalFailure.
double lowest_eigenvalue(const arma::mat& symmetric);
/// Given the Cholesky factor in the lower triangle.
arma::mat inverse_factor(const arma::mat& factor);

}  // namespace svip::detail::calibration
