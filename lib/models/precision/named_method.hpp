#pragma once

#include <vector>

#include "methods/iteration.hpp"
#include "models/precision/component_solver.hpp"

namespace svip::detail::sparse_inverse {

/// Runs descent or ADMM on the open components, which must be known to have a minimum. Each solver
/// considers its part of every prediction, and then `judge` gives the verdict.
Outcome run_named_method(const std::vector<ComponentSolver*>& solvers, const Options& options,
                         const Judge& judge, Run& run);

}  // namespace svip::detail::sparse_inverse
