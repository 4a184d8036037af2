#pragma once

#include <armadillo>

#include "models/calibration/loadings/row_metric.hpp"

namespace svip::detail::calibration {

/// The moves that keep the *held* rows at their length. With a rank those are all rows of a settled
/// diagonal; in a factor model, those that press on their ball. Normals, multipliers and the way
/// back to the spheres are all taken in the RowMetric, so that they spare the large factors.
class TangentSpace {
 public:
  explicit TangentSpace(const Fit& fit) : fit_(fit) {}

  /// At the rows where the misfit was differentiated. They must stay as they are while this is
  /// used.
  void build(const Misfit& misfit, const arma::mat& rows);
  /// Chooses the held rows. One inside its ball is held if `reach` times its own step leaves it.
  void hold_rows(double reach);

  /// Of the Lagrangian: G E + G diag(multipliers).
  [[nodiscard]] const arma::mat& gradient() const { return gradient_; }
  [[nodiscard]] const arma::vec& multipliers() const { return multipliers_; }
  /// How far the held row that is furthest inside its ball is from its surface.
  [[nodiscard]] double largest_slack() const { return largest_slack_; }
  /// What taking held rows to the surface gains, to first order.
  [[nodiscard]] double slack_gain() const { return slack_gain_; }

  /// Takes the multipliers' part out of a residual, and gives M^-1 of the rest, which is tangent.
  void precondition(arma::mat& residual, arma::mat& out);
  /// The rows after a step, at their proper lengths.
  void move(const arma::mat& step, arma::mat& moved) const;

 private:
  const Fit& fit_;
  const arma::mat* rows_ = nullptr;
  RowMetric metric_;
  arma::mat plain_gradient_;
  arma::mat gradient_;
  arma::mat normals_;    // M^-1 g
  arma::vec leverages_;  // g' M^-1 g
  arma::vec multipliers_;
  std::vector<char> is_held_;
  double largest_slack_ = 0.0;
  double slack_gain_ = 0.0;
};

inline View row_in(const arma::mat& rows, std::size_t i) {
  return {rows.colptr(i), rows.n_rows};
}

inline Span row_in(arma::mat& rows, std::size_t i) {
  return {rows.colptr(i), rows.n_rows};
}

}  // namespace svip::detail::calibration
