#pragma once

#include <optional>

#include "models/quadratic/scaled_program.hpp"

/// Proofs that a quadratic program has no solution. They are checked on its own, unscaled data.
namespace svip::detail::quadratic {

/// A certificate of infeasibility made from the multipliers of the rows, if they yield one.
std::optional<arma::vec> farkas_certificate(const Program& program, const ScaledProgram& scaled,
                                            const arma::vec& y);

/// A ray along which the objective falls for ever, if the direction yields one.
std::optional<arma::vec> improving_ray(const Program& program, const ScaledProgram& scaled,
                                       const arma::vec& direction);

}  // namespace svip::detail::quadratic
