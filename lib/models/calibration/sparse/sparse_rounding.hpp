#pragma once

#include "models/calibration/sparse/sparse_route.hpp"
#include "models/calibration/variants/grid.hpp"
#include "models/calibration/variants/job.hpp"

namespace svip::detail::calibration {

/// Solves an arranged model within a run, and may drop its default floor.
using SparseSolve = std::function<SparseFinding(SparseModel&, SparseEstimate, Run&)>;

/// `decimals` on the sparse route. It moves the model's bounds to the grid, and leaves the floor
/// that was applied there. The result's matrix is the model's entries, and its multiplier is their
/// factor. Absent if a solve is handed over.
std::optional<CalibrationResult> round_sparsely(const Calibration& settings,
                                                const Decimals& decimals, SparseModel& model,
                                                chordal::ChordalPattern& pattern,
                                                const SparseSolve& solve, SparseEstimate start,
                                                Job& job);

}  // namespace svip::detail::calibration
