#pragma once

#include <optional>

#include "models/quadratic/program.hpp"
#include "svip/summary.hpp"

/// The checks behind every verdict on a quadratic program. They use its own, unscaled data.
namespace svip::detail::quadratic {

/// Puts x within its own bounds, clears multipliers that push against no bound, and returns the
/// residuals that docs/programs.md defines.
Residuals measure(const Program& program, Iterate& point);

double objective(const Program& program, const arma::vec& x);

/// A certificate of infeasibility made from the multipliers of the rows, if they yield one.
std::optional<arma::vec> farkas_certificate(const Program& program, const ScaledProgram& scaled,
                                            const arma::vec& y);

/// A ray along which the objective falls for ever, if the direction yields one.
std::optional<arma::vec> improving_ray(const Program& program, const ScaledProgram& scaled,
                                       const arma::vec& direction);

}  // namespace svip::detail::quadratic
