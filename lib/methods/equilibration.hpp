#pragma once

#include <armadillo>

#include "linalg/matrix.hpp"
#include "operators/inclusion.hpp"

namespace svip::detail {

/// A penalty for each constraint: the square of the factor that equilibrates its row.
///
/// Scaling row i by e_i is the same as the penalty H_ii = e_i^2, and scaling a column is the same
/// as a diagonal proximal term. So the problem itself is never scaled, and needs no unscaling.
arma::vec equilibrating_penalties(Inclusion& x, const Matrix& A, Inclusion& y, const Matrix& B);

/// A first factor on those penalties. Curvature has set their scale where there is any; for
/// constant maps it is the size of the costs over the size of b, so that lambda and the variables
/// weigh alike.
double first_penalty(Inclusion& x, const Matrix& A, const arma::vec& b, const arma::vec& penalties);

}  // namespace svip::detail
