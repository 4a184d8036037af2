#pragma once

#include <armadillo>

#include "methods/run.hpp"
#include "methods/settings.hpp"
#include "models/calibration/best_bound.hpp"
#include "models/calibration/fixed_blocks.hpp"

/// The ways to solve a Model. Each starts from the answer, unless that is empty, and writes to it.
/// It offers its multipliers to the bound.
namespace svip::detail::calibration {

/// While their outcome is open, the splitting methods should be run again, from the answer they
/// left. This is ADMM as a fixed point in one matrix, with fused passes.
Outcome run_fused_admm(const Model& model, const FixedBlocks& blocks, Run& run, Answer& answer,
                       BestBound& bound);

/// The model stated as a two-block problem, for the general methods.
Outcome run_named_method(const Model& model, const FixedBlocks& blocks, const Options& options,
                         Run& run, Answer& answer, BestBound& bound);

/// These need Model::has_only_diagonal_constraints, and may leave the outcome open.
/// The first is for a large matrix with few negative eigenvalues, and decomposes nothing large.
Outcome run_low_rank(const Model& model, Run& run, Answer& answer, BestBound& bound);
/// Qi and Sun's semismooth Newton method on the dual.
Outcome run_dual_newton(const Model& model, Run& run, Answer& answer, BestBound& bound);
/// The same for a graded model.
Outcome run_graded_newton(const Model& model, Run& run, Answer& answer, BestBound& bound);

}  // namespace svip::detail::calibration
