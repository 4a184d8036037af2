#pragma once

#include <armadillo>
#include <vector>

#include "linalg/cells.hpp"

namespace svip::detail::calibration {

/// Newton's equations for the largest determinant: (K D K)_c = g_c at the free cells c, where K is
/// the inverse of X, and the symmetric D is zero at all other cells.
class GapEquations {
 public:
  /// The cells are below the diagonal. An iterative solution leaves `accuracy` of the residual.
  arma::vec solve(const arma::mat& X, const arma::mat& K, const std::vector<Cell>& free,
                  const arma::vec& g, double accuracy);

 private:
  bool factorises_ = false;  // once conjugate gradients have cost more than a factorisation
};

}  // namespace svip::detail::calibration
