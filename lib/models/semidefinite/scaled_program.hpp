#pragma once

#include "methods/scaling/units.hpp"
#include "models/semidefinite/program.hpp"

namespace svip::detail::semidefinite {

/// The program in its natural units. Each block is changed by a congruence, which keeps its cone.
struct ScaledProgram : Program {
  explicit ScaledProgram(const Program& program);
  [[nodiscard]] Iterate unscaled(const Iterate& point) const {
    return {x_unit % point.x, Y_unit % point.Y};
  }

  /// Of the original's x, and then of its Y.
  Units units;
  arma::vec x_unit;
  arma::vec Y_unit;
  arma::vec cost_unit;
  arma::vec slack_unit;
};

}  // namespace svip::detail::semidefinite
