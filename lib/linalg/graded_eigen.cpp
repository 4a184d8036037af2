// syevd finds the large eigenvalues, and a basis for the rest. Products with A round each entry on
// its own scale, so a Newton step on the residual A Q - Q L cleans that basis of the large rows.
// A in that basis is then decomposed in the same way, level by level.
#include "linalg/graded_eigen.hpp"

#include <algorithm>
#include <cmath>

namespace svip::detail {
namespace {

/// A level settles eigenvalues down to this share of its largest, to ten digits.
constexpr double level_depth = 1e-6;
/// Closer pairs are not refined. With level_depth, this keeps the square of a step below epsilon.
constexpr double least_relative_gap = 1e-2;

/// Rotates the `open` columns of Q into eigenvectors of A within their span.
void decompose_level(const arma::mat& A, const arma::uvec& open, arma::mat& Q, arma::vec& values) {
  const bool is_first = open.n_elem == A.n_rows;
  const arma::mat block = is_first ? A : arma::mat(Q.cols(open).t() * A * Q.cols(open));
  if (!block.is_finite()) throw NumericalFailure("a matrix to decompose is not finite");
  // Householder's reduction keeps the grading if the large rows come first.
  const arma::uvec order = arma::stable_sort_index(arma::abs(block.diag()), "descend");
  SymmetricEigen<double> level(open.n_elem);
  level.decompose([&](double* entries) {
    for (const arma::uword j : order) {
      for (const arma::uword i : order) *entries++ = block.at(i, j);
    }
  });
  if (is_first) {
    Q.rows(order) = level.vectors();
  } else {
    Q.cols(open) = Q.cols(open(order)).eval() * level.vectors();
  }
  values(open) = level.values();
}

/// q_j gains q_i q_i' (A q_j - l_j q_j) / (l_j - l_i), unless both values are still `unsettled`.
void refine_vectors(const arma::mat& A, double unsettled, arma::mat& Q, arma::vec& values) {
  arma::mat step = Q.t() * (A * Q - Q.each_row() % values.t());
  const arma::vec corrections = step.diag();
  for (std::size_t j = 0; j < A.n_rows; ++j) {
    for (std::size_t i = 0; i < A.n_rows; ++i) {
      const double gap = values[j] - values[i];
      const double size = std::max(std::abs(values[i]), std::abs(values[j]));
      const bool apart = size >= unsettled && std::abs(gap) > least_relative_gap * size;
      step.at(i, j) = apart ? step.at(i, j) / gap : 0.0;
    }
  }
  Q += Q * step;
  values += corrections;
}

}  // namespace

void decompose_graded(const arma::mat& A, SymmetricEigen<double>& eigen) {
  arma::mat& Q = eigen.vectors();
  arma::vec& values = eigen.values();
  for (arma::uvec open = arma::regspace<arma::uvec>(0, A.n_rows - 1); !open.empty();) {
    decompose_level(A, open, Q, values);
    const double unsettled = level_depth * arma::abs(values(open)).max();
    open = open(arma::find(arma::abs(values(open)) < unsettled)).eval();
    refine_vectors(A, unsettled, Q, values);
  }
  if (!values.is_finite()) throw NumericalFailure("an eigendecomposition is not finite");
  const arma::uvec ascending = arma::stable_sort_index(values);
  values = values(ascending).eval();
  Q = Q.cols(ascending).eval();
}

}  // namespace svip::detail
