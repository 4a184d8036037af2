#pragma once

#include <armadillo>

namespace svip::detail::sparse_inverse {

/// Two or more variables that |S_ij| > A_ij connects, on the correlation scale. K is zero between
/// components, so each is a graphical lasso of its own. Its dual is to maximise n + log det W over
/// the box |W - S| <= A.
struct Component {
  /// Ascending.
  arma::uvec members{};
  /// With ones on the diagonal.
  arma::mat S{};
  /// With zeros on the diagonal.
  arma::mat A{};

  [[nodiscard]] std::size_t order() const { return members.n_elem; }
};

}  // namespace svip::detail::sparse_inverse
