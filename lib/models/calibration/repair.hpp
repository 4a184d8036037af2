#pragma once

#include <armadillo>

#include "models/calibration/model.hpp"

namespace svip::detail::calibration {

/// Makes a matrix valid by moving it, as little as it can, towards a strictly valid one. False,
/// with X only clipped to its bounds, if it finds none. With `may_search` it spends up to 60
/// decompositions on finding one.
bool repair(const Model& model, arma::mat& X, bool may_search);

/// Raises the diagonal of an unfinished multiplier until it has a Cholesky factor, so that it
/// bounds the distance.
void make_semidefinite(arma::mat& Z);

}  // namespace svip::detail::calibration
