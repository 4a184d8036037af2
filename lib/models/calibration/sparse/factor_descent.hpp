#pragma once

#include <optional>

#include "linalg/chordal/rough_inverse.hpp"
#include "methods/run.hpp"
#include "models/calibration/sparse/smooth_dual.hpp"
#include "support/random.hpp"

namespace svip::detail::calibration {

/// Maximises a SmoothDual over Z = V V' by nonlinear conjugate gradients in V, which has a column
/// here for each variable. The gradient of its negative is 2 X(Z) V, and the preconditioner is the
/// inverse of X(Z) plus a diagonal.
class FactorDescent {
 public:
  /// The start is on the model's scale. V gets at least this rank.
  FactorDescent(SmoothDual& dual, chordal::ChordalPattern& pattern, const SparseEstimate& start,
                std::size_t rank, Run& run);

  void step();
  /// After a change of the dual.
  void refresh();
  /// Leaves a saddle point: V gets this rank, and a random part whose rows have this squared length
  /// relative to their weights.
  void widen(std::size_t rank, double force);

  [[nodiscard]] const arma::mat& factor() const { return V_; }
  [[nodiscard]] const arma::vec& matrix() const { return X_; }
  /// Of the recent matrices, weighted as the minimal residual method would. Its negative
  /// eigenvalues are about a tenth of theirs.
  [[nodiscard]] const arma::vec& mean_matrix() const { return mean_; }
  [[nodiscard]] arma::vec multiplier_of(const arma::mat& V);

  /// |X V| / |V|: a typical size of the eigenvalues that ought to be zero.
  [[nodiscard]] double misfit() const;
  /// The same for each row; but a row of V counts as no shorter than `least` times its weight.
  [[nodiscard]] arma::vec row_misfits(double least) const;
  /// About twice what the next steps will gain.
  [[nodiscard]] double promise() const { return promise_; }
  /// <Z, I>.
  [[nodiscard]] double pressure() const { return pressure_; }
  /// That, over the sum of the squared row weights.
  [[nodiscard]] double relative_force() const;
  /// Whether X(Z) plus this diagonal is positive definite.
  [[nodiscard]] bool is_definite_with(const arma::vec& shifts);

 private:
  double evaluate(arma::vec& X, arma::mat& gradient);
  void move_to(double length);
  double search();
  void accept(double blend);
  void turn(bool restart);
  /// The least of about `guess` times a power of 4 that makes X(Z) + diag(damping) definite.
  double needed_shift(const arma::vec& damping, double guess);
  void precondition();

  SmoothDual& dual_;
  chordal::ChordalPattern& pattern_;
  Run& run_;
  std::optional<chordal::CliqueSweep> sweep_;
  std::optional<chordal::RoughInverse> inverse_;
  Random random_{1};

  arma::mat V_;
  arma::mat gradient_;        // X V
  arma::mat trial_gradient_;  // and then the change of the gradient in the step
  arma::mat preconditioned_;
  arma::mat direction_;
  arma::vec X_;
  arma::vec trial_X_;
  arma::vec mean_;

  double position_ = 0.0;  // of V, along the direction
  double value_ = 0.0;
  double slope_ = 0.0;
  double slope_change_ = 0.0;
  double direction2_ = 0.0;
  double usual_length_ = 1.0;
  double gradient2_ = 0.0;
  double pressure_ = 0.0;
  double promise_ = 0.0;
  double mean_weight_ = 0.0;
  double shift_ = 0.0;
  double damping_ = 0.0;  // the mean diagonal that the preconditioner adds
  double steps_ = 0.0;
  double next_preconditioning_ = 0.0;
};

}  // namespace svip::detail::calibration
