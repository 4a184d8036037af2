#pragma once

#include <armadillo>

#include "models/calibration/loadings/fit.hpp"

namespace svip::detail::calibration {

/// The function that Newton's method lowers: half the sum over all entries y of G'G of
///
///     weight/2 (y - target)^2 + penalty/2 dist(y + force / penalty, [lower, upper])^2.
///
/// With the matrices E and K of those terms' slopes and curvatures, its gradient is G E, and its
/// Hessian takes D to D E + G (K o (D'G + G'D)). The bounds are left out until a penalty is set.
class Misfit {
 public:
  explicit Misfit(const Fit& fit) : fit_(fit) {}

  /// The augmented Lagrangian, with penalties of `strength` times the weights. Empty forces are 0.
  void penalise(double strength, arma::mat forces);
  void drop_bounds();
  /// The squared violation of the bounds alone.
  void seek_feasibility();

  /// Its value. The members below speak of the rows last given here.
  double evaluate(const arma::mat& rows);
  /// The forces of the method of multipliers' next round.
  [[nodiscard]] arma::mat next_forces() const;
  /// The largest entry that lies outside its bounds, or inside them under a force.
  [[nodiscard]] double mismatch() const;
  /// Negates rows while that lowers the value by more than `least_gain`; true if it did any.
  bool flip_rows(arma::mat& rows, double least_gain);
  /// Sets the slopes and the curvatures.
  void differentiate();

  /// The Hessian at the rows that were last differentiated, which must be `rows`.
  void multiply(const arma::mat& rows, const arma::mat& direction, arma::mat& out);

  [[nodiscard]] const Fit& fit() const { return fit_; }
  [[nodiscard]] bool is_seeking_feasibility() const { return distance_share_ == 0.0; }
  /// Off the diagonal, K_ij is h_i h_j for the fit's row weights.
  [[nodiscard]] bool is_separable() const { return fit_.is_separable && penalty_.empty(); }
  [[nodiscard]] const arma::mat& slopes() const { return slopes_; }
  [[nodiscard]] const arma::mat& curvatures() const {
    return penalty_.empty() ? fit_.weight : curvatures_;
  }

 private:
  /// How far entry k, at y and shifted by its force, lies beyond its bounds.
  [[nodiscard]] double excess(std::size_t k, double y) const {
    const double shifted = y + shifts_[k];
    return shifted - clip(shifted, fit_.lower[k], fit_.upper[k]);
  }
  /// Twice the term of entry k.
  [[nodiscard]] double cost(std::size_t k, double y) const;
  void add_separable_curvature(const arma::mat& rows, const arma::mat& direction, arma::mat& out);

  const Fit& fit_;
  double distance_share_ = 1.0;
  arma::mat penalty_;
  arma::mat shifts_;    // force / penalty
  arma::mat products_;  // Y, until a product with the Hessian takes it as work space
  arma::mat slopes_;
  arma::mat curvatures_;
  arma::vec diagonal_curvatures_;
  // Work space of the Hessian.
  arma::mat gram_;
  arma::mat weighed_rows_;
  arma::mat mixed_;
  arma::mat left_;
  arma::mat right_;
};

}  // namespace svip::detail::calibration
