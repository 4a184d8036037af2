#pragma once

#include <armadillo>

#include "linalg/symmetric_eigen.hpp"
#include "linalg/symmetric_matrix.hpp"

namespace svip::detail {

/// Whether rows of these sizes need `decompose_graded`: syevd errs by epsilon times the largest,
/// which would leave the smallest fewer than twelve digits.
inline bool are_graded(const arma::vec& sizes) {
  return !sizes.empty() && sizes.max() > 1e4 * sizes.min();
}

/// Decomposes a symmetric matrix whose rows differ greatly in size, so that small eigenvalues and
/// small entries of eigenvectors are right on their own scale. It costs about two calls of syevd
/// for every six orders of magnitude that the eigenvalues span. It reads both triangles.
void decompose_graded(const SymmetricMatrix& A, SymmetricEigen<double>& eigen);

}  // namespace svip::detail
