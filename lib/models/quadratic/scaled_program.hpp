#pragma once

#include "methods/scaling/units.hpp"
#include "models/quadratic/program.hpp"

namespace svip::detail::quadratic {

/// The program in its natural units, in which usual variables and multipliers are near 1.
struct ScaledProgram : Program {
  explicit ScaledProgram(const Program& program);
  [[nodiscard]] Iterate unscaled(const arma::vec& x, const arma::vec& y) const;

  /// Of the original's variables, and then of the multipliers of its rows.
  Units units;
  arma::vec variable_unit;
  arma::vec multiplier_unit;  ///< of the rows, and then of the bounds
};

}  // namespace svip::detail::quadratic
