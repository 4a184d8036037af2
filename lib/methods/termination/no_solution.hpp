#pragma once

#include <armadillo>
#include <optional>

#include "methods/bound_problem.hpp"
#include "methods/scaling/units.hpp"

namespace svip::detail {

/// A proof that a variational inequality has no solution, if the direction yields one.
///
/// The proof is a direction d in which the sets go on for ever, with d' Q(w) < 0 for every w in
/// them: from a solution, the step d would break the inequality. It is zero wherever the map is not
/// affine. The check uses the problem's own data.
std::optional<Point> prove_no_solution(BoundProblem& problem, const Units& units, View direction);

}  // namespace svip::detail
