#pragma once

#include <optional>

#include "models/semidefinite/program.hpp"
#include "svip/summary.hpp"

/// The checks behind every verdict on a semidefinite program. They use its own data.
namespace svip::detail::semidefinite {

/// The residuals that docs/programs.md defines, for a Y in the cone. `slack` is any point of the
/// cone: its distance from A x - b bounds the primal residual.
Residuals measure(const Program& program, const Iterate& point, const arma::vec& slack);

/// Y, in the cone, scaled to <F_0, Y> = 1, if that proves the program infeasible.
std::optional<arma::vec> farkas_certificate(const Program& program, const arma::vec& Y);

/// The direction scaled to c' x = -1, if it stays in the cone.
std::optional<arma::vec> improving_ray(const Program& program, const arma::vec& direction);

}  // namespace svip::detail::semidefinite
