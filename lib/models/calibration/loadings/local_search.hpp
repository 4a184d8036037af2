#pragma once

#include <armadillo>

#include "methods/run.hpp"
#include "models/calibration/loadings/row_newton.hpp"

namespace svip::detail::calibration {

/// Where the search from one start has led.
struct FittedRows {
  arma::mat rows{};
  arma::vec multipliers{};  ///< of the rows' lengths
  arma::mat forces{};       ///< the multipliers of the bounds; empty for none
  double distance2 = infinity;
  double violation = infinity;
  Residuals residuals{};
  bool is_feasible = false;
  bool is_stationary = false;

  [[nodiscard]] bool is_solved() const { return is_feasible && is_stationary; }
};

/// Finds a local minimum of a Fit from given rows. Each Newton step is an iteration of the run.
class LocalSearch {
 public:
  LocalSearch(const Fit& fit, Run& run) : fit_(fit), run_(run) {}

  /// It leaves the bounds out, and stops after `most_steps`.
  FittedRows without_bounds(arma::mat rows, std::int64_t most_steps);
  /// The method of multipliers, from these forces or none.
  FittedRows within_bounds(arma::mat rows, arma::mat forces);
  /// Feasible rows near these, if it finds any. It takes no iterations, and so can follow a limit.
  FittedRows restored(arma::mat rows, arma::mat forces);
  /// Rows as they are, with the multipliers that suit them.
  FittedRows judged(arma::mat rows, arma::mat forces);

  /// Of the step at hand.
  [[nodiscard]] const arma::mat& rows() const { return newton_.rows(); }
  [[nodiscard]] const arma::vec& multipliers() const { return newton_.multipliers(); }
  [[nodiscard]] const arma::mat& forces() const { return forces_; }
  /// An estimate of the arithmetic so far, which does not depend on the machine.
  [[nodiscard]] double operations() const;

 private:
  /// Steps until the error is at most `goal` and there is no escape; false if it ends otherwise.
  bool descend(double goal, std::int64_t most_steps);
  void take_step(double goal);

  const Fit& fit_;
  Run& run_;
  Misfit misfit_{fit_};
  RowNewton newton_{misfit_};
  arma::mat forces_;
  double mismatch_ = 0.0;
};

}  // namespace svip::detail::calibration
