#pragma once

#include "methods/newton/barrier.hpp"
#include "methods/run.hpp"

namespace svip::detail {

using Barriers = std::vector<std::unique_ptr<Barrier>>;

/// Newton steps along the central path, with Mehrotra's predictor and corrector, and with proximal
/// terms that keep the linear systems stable. Points are in the units of the ScaledForm.
class InteriorPoint {
 public:
  /// How far the point is from a solution.
  struct Standing {
    /// The largest residuals of the rows, and of the variables.
    double primal = infinity;
    double dual = infinity;
    /// The sum of the products of all pairs, and their mean.
    double gap = infinity;
    double mu = infinity;
    /// The size of the terms of the objective, or 1 if that is more.
    double objective = 1.0;
    /// The largest unknown.
    double size = 0.0;
  };

  InteriorPoint(NewtonMatrix& matrix, Barriers& barriers, LinearSolver& solver, Run& run);

  /// These are false if they fail. A cautious start has large multipliers, and equal steps.
  bool start(bool is_cautious);
  bool start_near(const FormPoint& point, double mu);
  /// It aims at no less than `least_centring` times mu.
  bool step(double least_centring = 0.0);

  [[nodiscard]] const Standing& standing() const { return standing_; }
  /// The unknowns of the ScaledForm.
  [[nodiscard]] View unknowns() const { return u_; }
  [[nodiscard]] FormPoint point() const;

 private:
  [[nodiscard]] Sides semidefinite_start() const;
  bool settle();
  bool predict();
  template <class Aim>
  LinearSolver::Errors find_direction(const Aim& aim, double enough);
  Sides lengthen(Sides steps, double target, double enough);
  [[nodiscard]] double accuracy() const;
  [[nodiscard]] Sides longest_steps() const;
  [[nodiscard]] double mean_product(Sides steps) const;
  bool admits(Sides steps);
  void advance(Sides steps);
  void rebalance_proximal_terms();

  NewtonMatrix& matrix_;
  const ScaledForm& form_;
  Barriers& barriers_;
  LinearSolver& solver_;
  Run& run_;
  bool is_semidefinite_;
  /// P ties the residual of the variables to x, and unequal steps spoil it. On a polyhedral program
  /// they are usually quicker all the same.
  bool has_equal_steps_;
  double degree_ = 0.0;
  /// The weight of the proximal terms: the least with which the factorisation is stable.
  double proximal_;
  double tilt_ = 1.0;  // x gets proximal * tilt, and the multipliers proximal / tilt
  bool may_lower_proximal_ = false;
  /// Whether the last solve needed no refinement, with room to spare.
  bool is_factor_sharp_ = false;
  Standing standing_;
  arma::vec u_;
  arma::vec residual_;
  arma::vec du_;
  arma::vec other_du_;
  arma::vec slack_steps_;
};

}  // namespace svip::detail
