#pragma once

#include <optional>

#include "models/semidefinite/scaled_program.hpp"

/// Proofs that a semidefinite program has no solution. They take and return points of the original,
/// and measure errors in its natural units.
namespace svip::detail::semidefinite {

/// Y, in the cone, scaled to <F_0, Y> = 1, if that proves the program infeasible.
std::optional<arma::vec> farkas_certificate(const ScaledProgram& program, const arma::vec& given);

/// The direction scaled to c' x = -1, if it stays in the cone.
std::optional<arma::vec> improving_ray(const ScaledProgram& program, const arma::vec& given);

}  // namespace svip::detail::semidefinite
