#pragma once

#include "methods/termination/measures.hpp"
#include "methods/termination/yardstick.hpp"
#include "models/semidefinite/program.hpp"

namespace svip::detail::semidefinite {

/// The two tests of a semidefinite program that docs/verdicts.md defines, on its own data.
class Optimality {
 public:
  Optimality(const Program& program, const Units& units, double tolerance);

  /// Y is in the cone. `slack` is any point of the cone: its distance from A x - b bounds the
  /// primal residual.
  Measurement measure(const Iterate& point, const arma::vec& slack);
  /// The point last measured, laid out as the units are.
  [[nodiscard]] View unknowns() const { return unknowns_; }

 private:
  Residuals measure_cone(const Program::Cone& cone, View error, double product, double objective);

  const Program& program_;
  Yardstick yardstick_;
  // These are laid out as the units are.
  arma::vec unknowns_;
  arma::vec terms_;
  arma::vec scales_;  // of one cone's entries
};

}  // namespace svip::detail::semidefinite
