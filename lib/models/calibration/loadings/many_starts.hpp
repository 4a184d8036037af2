#pragma once

#include <armadillo>

#include "models/calibration/estimate.hpp"
#include "models/calibration/loadings/local_search.hpp"

namespace svip::detail::calibration {

/// Searches from one start after another, and keeps the best rows and the best lower bound.
class ManyStarts {
 public:
  ManyStarts(const Fit& fit, Run& run) : fit_(fit), run_(run), local_(fit, run) {}

  /// From a matrix on the model's scale. Its multiplier may be empty.
  void try_point(const Estimate& point);
  /// From the principal components, leaving the bounds out.
  void try_components();
  /// From where that led, with the bounds.
  void try_components_within_bounds();
  /// From random rows, while that is cheap and may still find better ones.
  void try_random_starts();
  /// If no feasible rows were found: those that are in easy reach.
  void fall_back(bool may_search);

  [[nodiscard]] const FittedRows& best() const { return best_; }
  /// For a checkpoint: the best rows if they are solved, and otherwise those at hand.
  [[nodiscard]] FittedRows current() const;
  /// On Fit::distance2.
  [[nodiscard]] double lower_bound2() const { return lower_bound2_; }

 private:
  /// Breaks the symmetries and fills the empty columns, which Newton's method would keep.
  arma::mat perturbed(arma::mat rows);
  void keep_if_better(FittedRows found);
  void raise_bound(const FittedRows& found);

  const Fit& fit_;
  Run& run_;
  LocalSearch local_;
  Random random_{2};
  FittedRows best_;
  arma::mat unbounded_rows_;
  double lower_bound2_ = 0.0;
  int repeats_ = 0;  // searches that have ended where the best one did
};

}  // namespace svip::detail::calibration
