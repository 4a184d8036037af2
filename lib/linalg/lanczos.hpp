#pragma once

#include <armadillo>
#include <functional>

namespace svip::detail {

/// The lowest eigenvalue of a symmetric matrix, given by its product, to about three digits: the
/// lowest Ritz value of a Lanczos space, less its residual.
double estimate_lowest_eigenvalue(std::size_t order,
                                  const std::function<arma::vec(const arma::vec&)>& multiply);

}  // namespace svip::detail
