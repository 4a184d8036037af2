#pragma once

#include "methods/run.hpp"
#include "methods/settings.hpp"
#include "models/calibration/best_bound.hpp"
#include "models/calibration/finding.hpp"
#include "models/calibration/fixed_blocks.hpp"
#include "models/calibration/stiff_blocks.hpp"

/// The ways to solve a Model. Each takes over its start, which may be empty, so that no copy of it
/// stays in memory. It offers its multipliers to the bound.
namespace svip::detail::calibration {

/// While their finding is open, the splitting methods should be run again from its estimate.
/// This is ADMM as a fixed point in one matrix, with fused passes.
Finding run_fused_admm(const Model& model, const FixedBlocks& blocks, Estimate start, Run& run,
                       BestBound& bound);

/// The model stated as a two-block problem, for the general methods.
Finding run_named_method(const Model& model, const FixedBlocks& blocks, const Options& options,
                         Estimate start, Run& run, BestBound& bound);

/// These work on the dual, and may leave the finding open. The first is for a large matrix with few
/// negative eigenvalues and no block, and decomposes nothing large.
Finding run_low_rank(const Model& model, const DualStructure& structure, Estimate start, Run& run,
                     BestBound& bound);
/// Qi and Sun's semismooth Newton method on the dual.
Finding run_dual_newton(const Model& model, const DualStructure& structure, Estimate start,
                        Run& run, BestBound& bound);
/// The same for a graded model with no block.
Finding run_graded_newton(const Model& model, const DualStructure& structure, Estimate start,
                          Run& run, BestBound& bound);

}  // namespace svip::detail::calibration
