#pragma once

#include "linalg/backend.hpp"
#include "svip/inputs.hpp"

namespace svip::detail {

/// svip::add_constraints, by all processes of the back end together. The problem's square matrices
/// are each process's own columns. Only the first needs the labels and the constraints.
void add_constraints_together(Calibration& problem, const Backend& backend,
                              const std::vector<PairConstraint>& constraints);

}  // namespace svip::detail
