#pragma once

#include <armadillo>

#include "models/calibration/loadings/misfit.hpp"

namespace svip::detail::calibration {

/// The preconditioner: for each row i, its block sum_j K_ij g_j g_j' of the Gauss-Newton matrix,
/// damped by the size of its residuals. It removes the spread of the factors' sizes, which is what
/// makes high ranks ill-conditioned. Where K_ij is about h_i h_j, or blocks are too dear, all rows
/// share the one block sum_j h_j g_j g_j'.
class RowMetric {
 public:
  /// At the rows where the misfit was differentiated.
  void build(const Misfit& misfit, const arma::mat& rows);
  /// out = M^-1 in. It is zero in rows that nothing depends on, or that cannot move.
  void solve(const arma::mat& in, arma::mat& out);

 private:
  /// Sets h, and returns whether K is near enough to h h'.
  bool separate(const Misfit& misfit);
  void build_shared(const arma::mat& rows);
  void build_blocks(const Misfit& misfit, const arma::mat& rows);

  Layout layout_;
  arma::vec weight_;  // h
  arma::vec damping_;
  bool is_shared_ = true;
  arma::mat axes_;      // of the shared block
  arma::mat inverses_;  // for each row, of its eigenvalues along those
  arma::mat rotated_;
  arma::mat pairs_;
  arma::mat blocks_;  // for each row, a Cholesky factor packed by rows, with its diagonal inverted
};

}  // namespace svip::detail::calibration
