#pragma once

#include <armadillo>
#include <array>

#include "methods/run.hpp"
#include "models/quadratic/newton_system.hpp"
#include "models/quadratic/scaled_program.hpp"

namespace svip::detail::quadratic {

/// Newton steps on the proximal augmented Lagrangian, with a logarithmic barrier in place of its
/// kinks: a regularised interior-point method, with Mehrotra's predictor and corrector.
class BarrierNewton {
 public:
  /// Every bound starts with a multiplier of at least `least_force`.
  BarrierNewton(const ScaledProgram& program, NewtonSystem& system, double least_force, Run& run);

  /// The first call finds a starting point. False if no step can be made.
  bool step();
  /// On the original scale.
  [[nodiscard]] Iterate point() const { return program_.unscaled(x_, multipliers()); }

 private:
  /// The finite lower or upper bounds: sign (C x - bound) = slack >= 0, with a force >= 0.
  struct Side {
    double sign = 1.0;
    arma::uvec at{};
    arma::vec bound{};
    arma::vec slack{};
    arma::vec force{};
    arma::vec residual{};
    arma::vec weight{};
    arma::vec slack_step{};
    arma::vec force_step{};
    /// What slack * force should become, less the second-order term.
    arma::vec target{};
  };

  bool start();
  void find_residuals();
  bool factorise();
  /// Solves for the step to the sides' targets; returns the error of the linear solve.
  double find_direction();
  bool predict();
  void rebalance_proximal_terms();
  [[nodiscard]] std::array<double, 2> longest_steps() const;
  [[nodiscard]] double mean_product(double primal_step, double dual_step) const;
  [[nodiscard]] arma::vec multipliers() const;

  const ScaledProgram& program_;
  NewtonSystem& system_;
  Run& run_;
  bool started_ = false;
  double least_force_;
  bool is_linear_;
  /// The weight of the proximal terms: the least with which the factorisation is stable.
  double proximal_ = 1e-8;
  double tilt_ = 1.0;  // x gets proximal * tilt, and the multipliers proximal / tilt
  bool may_lower_proximal_ = false;
  std::array<Side, 2> sides_;
  arma::uvec equalities_;
  arma::vec x_;
  arma::vec equality_force_;
  arma::vec values_;  // C x
  arma::vec gradient_;
  arma::vec weight_;  // dy = weight * C dx + offset
  arma::vec offset_;
  arma::vec solution_;
  arma::vec x_step_;
  arma::vec y_step_;
  arma::vec value_step_;
};

}  // namespace svip::detail::quadratic
