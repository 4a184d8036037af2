#pragma once

#include "methods/bound_problem.hpp"
#include "methods/scaling/units.hpp"

namespace svip::detail {

/// The units of x, y and lambda, in that order. After them come the multipliers that simplices and
/// half-spaces hide. Maps that are known only by their action are probed, inside their sets.
Units find_units(BoundProblem& problem);

}  // namespace svip::detail
