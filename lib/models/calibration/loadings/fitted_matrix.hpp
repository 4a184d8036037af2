#pragma once

#include <armadillo>

#include "models/calibration/estimate.hpp"
#include "models/calibration/loadings/local_search.hpp"

/// From rows of loadings back to the model's scale.
namespace svip::detail::calibration {

/// X, with its settled diagonal exact; and Z = W^2 o (X - C) plus the multipliers of all the
/// constraints, for which Z F = 0 at a stationary point. Feasible rows have X clipped to its
/// bounds.
Estimate estimate_of(const Model& model, const Fit& fit, const FittedRows& found);

/// F in the input's units, with rows of zeros for the variables that the model leaves out.
arma::mat loadings_of(const Model& model, const Fit& fit, const arma::mat& rows, std::size_t order);

/// Whether the target is within the bounds, and is X but for rounding.
bool is_target_to_rounding(const Model& model, const SymmetricMatrix& X);

}  // namespace svip::detail::calibration
