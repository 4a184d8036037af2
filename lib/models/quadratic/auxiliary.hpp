#pragma once

#include "models/quadratic/program.hpp"

/// Linear programs that always have a solution, and whose solutions are certificates.
namespace svip::detail::quadratic {

/// Minimises the total violation of the rows. Its first variables are x, and at a positive minimum
/// the multipliers of its rows prove that the program is infeasible.
Program least_violation_program(const Program& program);

/// Minimises q' d over the directions, in the unit box, with P d = 0 that keep every constraint.
Program steepest_ray_program(const Program& program);

}  // namespace svip::detail::quadratic
