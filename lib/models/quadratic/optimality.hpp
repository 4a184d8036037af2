#pragma once

#include "methods/termination/measures.hpp"
#include "methods/termination/yardstick.hpp"
#include "models/quadratic/program.hpp"

namespace svip::detail::quadratic {

/// The two tests of a quadratic program that docs/verdicts.md defines, on its own, unscaled data.
class Optimality {
 public:
  Optimality(const Program& program, const Units& units, double tolerance);

  /// Puts x within its own bounds, clears multipliers that push against no bound, and measures.
  Measurement measure(Iterate& point);
  /// The point last measured, laid out as the units are.
  [[nodiscard]] View unknowns() const { return unknowns_; }

 private:
  Residuals entry_by_entry(const Iterate& point);

  const Program& program_;
  Yardstick yardstick_;
  arma::vec values_;  // C x
  arma::vec curvature_;
  arma::vec gradient_;
  // These are laid out as the units are.
  arma::vec unknowns_;
  arma::vec terms_;
  /// The size at which each multiplier begins to matter to some variable.
  arma::vec felt_;
};

double objective(const Program& program, const arma::vec& x);

}  // namespace svip::detail::quadratic
