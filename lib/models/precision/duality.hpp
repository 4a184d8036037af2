#pragma once

#include <optional>

#include "linalg/vector.hpp"
#include "models/precision/component.hpp"
#include "svip/precision.hpp"

namespace svip::detail::sparse_inverse {

/// Of matrix - shift I; nothing unless that passes Cholesky's test.
std::optional<double> log_determinant(const arma::mat& matrix, double shift = 0.0);
/// Replaces a matrix by its inverse, and returns its log det; nothing if it fails that test.
std::optional<double> invert(arma::mat& matrix);

/// <S, K> + the sum of A_ij |K_ij|, which is also the largest <W, K> over the box. It is n at the
/// optimum.
double linear_part(const Component& component, const arma::mat& K);

/// The point of the box that is nearest to W.
arma::mat clipped(const Component& component, arma::mat W);

/// A positive definite K, a W in the box, and what they prove.
struct Assessment : PrecisionPoint {
  double objective = infinity;
  /// Minus infinity unless W is positive definite.
  double lower_bound = -infinity;
  /// The largest error in (K^-1 - S)_ij = A_ij sign K_ij, over the entries that are not zero.
  double primal = infinity;
  /// The furthest that an entry of K^-1 lies outside the box.
  double dual = infinity;
  /// What the gap gains, to first order, if W is only K^-1 clipped to the box.
  double slack = infinity;

  /// Rounding alone can make the difference negative, and then that is how well it is known.
  [[nodiscard]] double gap() const { return std::abs(objective - lower_bound); }
};

/// Judges the best multiple of K by K alone; nothing unless it is positive definite. W is its
/// inverse, put on the bound that each sign of K calls for and clipped elsewhere. That makes the
/// gap of second order in the residuals.
std::optional<Assessment> assess(const Component& component, arma::mat K);

/// The same for any symmetric K, as at a limit: entries off the diagonal shrink until it is
/// positive definite, and the identity stands in if that is better.
Assessment assess_repaired(const Component& component, arma::mat K);

/// Takes W, clipped to the box, if it proves more.
void offer_dual(const Component& component, const arma::mat& W, Assessment& assessment);

}  // namespace svip::detail::sparse_inverse
