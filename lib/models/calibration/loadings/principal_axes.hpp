#pragma once

#include <armadillo>

namespace svip::detail::calibration {

/// The one rotation of F that is reported: orthogonal columns of decreasing length, padded with
/// zeros to `columns`. Each has a positive sum or, if that is about 0, its first large entry does.
arma::mat on_principal_axes(const arma::mat& loadings, std::size_t columns);

/// F with X = F F', for a positive semidefinite X.
arma::mat full_loadings(const arma::mat& X);

/// F of fewer columns than X, with X = F F' off the diagonal. X less diag(floors) must be positive
/// semidefinite, and no uniqueness is then below its floor.
arma::mat common_loadings(const arma::mat& X, const arma::vec& floors);

}  // namespace svip::detail::calibration
