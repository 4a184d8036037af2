#pragma once

#include <armadillo>
#include <optional>

#include "linalg/symmetric_eigen.hpp"
#include "linalg/vector.hpp"

namespace svip::detail {

/// Lowers the singular values of matrices of one shape by a threshold t, stopping at zero.
///
/// With the eigenpairs (s^2, v) of U' U that have s > t, the result is U sum (1 - t / s) v v'. They
/// are found by subspace iteration from those of the last call, or else by a full
/// eigendecomposition. An SVD, at several times the cost, serves where squaring loses too much.
class SingularShrinkage {
 public:
  SingularShrinkage(std::size_t rows, std::size_t columns);

  /// u holds the matrix by columns.
  void shrink(Span u, double threshold);

 private:
  bool shrink_by_gram(arma::mat& matrix, double threshold);
  void shrink_by_svd(arma::mat& matrix, double threshold);
  /// These leave the eigenpairs of gram_ above `least` first in values_ and basis_, and count them.
  std::optional<std::size_t> follow_subspace(double least);
  std::size_t decompose(double least);
  bool has_no_other_above(std::size_t rank, double least);
  void resize_basis(std::size_t rank);

  std::size_t rows_;
  std::size_t columns_;
  arma::mat gram_;  // of the shorter side
  std::optional<SymmetricEigen<double>> eigen_;
  arma::mat basis_;
  arma::vec values_;  // descending
  /// Whether the last call found that squaring loses too much; the next is likely to as well.
  bool needs_svd_ = false;
};

}  // namespace svip::detail
