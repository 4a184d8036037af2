#pragma once

#include <armadillo>

#include "models/calibration/loadings/fit.hpp"
#include "support/random.hpp"

/// Rows to start from, at their proper lengths.
namespace svip::detail::calibration {

/// The weighted principal components of the target, or its principal factors.
arma::mat principal_rows(const Fit& fit);

/// The rows of a matrix on the model's scale, if it has the fit's structure; else rows near them.
arma::mat rows_of(const Fit& fit, const SymmetricMatrix& matrix);

/// Adds noise of about this length to each row.
arma::mat shaken(const Fit& fit, arma::mat rows, double length, Random& random);

}  // namespace svip::detail::calibration
