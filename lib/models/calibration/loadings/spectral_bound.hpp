#pragma once

#include <armadillo>

#include "models/calibration/loadings/fit.hpp"

namespace svip::detail::calibration {

/// A lower bound on Fit::distance2 over all matrices of the fit's rank, from any multipliers of the
/// rows' lengths. It is the Lagrangian dual, by Eckart and Young's theorem; so it is 0 for a factor
/// model or weights that do not separate. It is also 0 where it would cost far more than the solve.
double spectral_bound2(const Fit& fit, const arma::vec& multipliers);

}  // namespace svip::detail::calibration
