#pragma once

#include <armadillo>
#include <functional>

#include "methods/prediction.hpp"

namespace svip::detail {

/// An inexact prediction that evaluates a map F at the centre instead of solving for it:
///
///     u = (G + backward)^-1 (G centre + force - F(centre)),    xi = F(centre) - F(u).
///
/// G = base + E is diagonal, and E grows until the error rule holds:
///
///     delta' xi <= 0.7 |delta|^2_E    and    |xi|_{G^-1} <= 0.9 |delta|_G.
///
/// The first keeps phi >= kappa |delta|^2_G, because 0.7 < 1 - kappa; the second bounds |d|_G. So
/// no Lipschitz constant is needed.
class ForwardStep {
 public:
  struct Maps {
    std::function<void(View u, Span value)> evaluate;
    /// u <- (metric + backward)^-1 u.
    std::function<void(View metric, Span u)> resolve;
    /// Raises a metric to one that `resolve` accepts.
    std::function<void(Span metric)> admit;
  };

  /// The base is rho diag(diagonal), and E is a multiple of `shape`.
  ForwardStep(Inclusion& block, Maps maps, arma::vec diagonal, arma::vec shape);

  void set_penalty(double rho);
  void set_shape(arma::vec shape);
  const Direction& take(View centre, View force, Span u);

  [[nodiscard]] const Direction& direction() const { return direction_; }
  [[nodiscard]] View metric() const { return metric_; }
  bool take_metric_change();
  /// Shrinks E if the rule has held with much room since this was last called.
  bool relax();

 private:
  void rebuild_metric();
  /// Measures the step; returns the factor by which the rule is broken (it holds up to 1).
  double measure(View centre, View u);

  Inclusion& block_;
  Maps maps_;
  double rho_ = 0.0;
  arma::vec diagonal_;
  arma::vec shape_;
  arma::vec metric_;
  double weight_ = 1.0;  // E = weight * shape
  double worst_strain_ = 0.0;
  bool changed_ = false;
  arma::vec centre_value_;
  arma::vec value_;  // F(u), and then d
  Direction direction_;
};

}  // namespace svip::detail
