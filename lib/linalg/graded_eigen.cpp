// syevd finds the large eigenvalues, and a basis for the rest. Products with A round each entry on
// its own scale, so a Newton step on the residual A Q - Q L cleans that basis of the large rows.
// A in that basis is then decomposed in the same way, level by level.
#include "linalg/graded_eigen.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/cells.hpp"

namespace svip::detail {
namespace {

using blas::Transpose;

/// A level settles eigenvalues down to this share of its largest, to ten digits.
constexpr double level_depth = 1e-6;
/// Closer pairs are not refined. With level_depth, this keeps the square of a step below epsilon.
constexpr double least_relative_gap = 1e-2;

/// Replaces a matrix by its eigenvectors, and returns the values.
arma::vec decompose_by_size(SymmetricMatrix& block) {
  const Layout layout = block.layout();
  if (layout.team().any(!block.own().is_finite()))
    throw NumericalFailure("a matrix to decompose is not finite");
  // Householder's reduction keeps the grading if the large rows come first.
  const arma::uvec order = arma::stable_sort_index(arma::abs(block.diagonal()), "descend");
  block = block.select(order);
  SymmetricEigen<double> level(layout);
  level.decompose([&](double* entries) { std::ranges::copy(block.own(), entries); });
  block.own().rows(order) = level.vectors();
  return level.values();
}

/// Rotates the columns `open` into eigenvectors of A within their span, and returns the values.
arma::vec decompose_level(const SymmetricMatrix& A, const Panel<double>& open) {
  const Kernels<double>& kernels = kernels_of<double>(A.layout());
  if (open.columns == open.rows) {
    SymmetricMatrix block = A;
    arma::vec values = decompose_by_size(block);
    std::ranges::copy(block.own(), open.data);
    return values;
  }
  const Layout layout = A.layout().with_order(open.columns);
  arma::mat own_image(open.rows, layout.own_count(), arma::fill::none);
  const auto image = Panel<double>::of(own_image.memptr(), layout, open.rows);
  SymmetricMatrix block(layout);
  kernels.gemm(Transpose::no, A.cells(), open, 0.0, image);
  kernels.gemm(Transpose::yes, open, image, 0.0, block.panel());
  arma::vec values = decompose_by_size(block);
  kernels.gemm(Transpose::no, open, block.cells(), 0.0, image);
  kernels.copy(Transpose::no, image, open);
  return values;
}

/// q_j gains q_i q_i' (A q_j - l_j q_j) / (l_j - l_i), unless both values are still `unsettled`.
void refine_vectors(const SymmetricMatrix& A, double unsettled, SymmetricEigen<double>& eigen) {
  const Layout& layout = A.layout();
  const std::size_t n = layout.order();
  const Kernels<double>& kernels = kernels_of<double>(layout);
  const Panel<double> Q = eigen.basis();
  const Panel<double> residual = eigen.square(0);
  const Panel<double> step = eigen.square(1);
  arma::vec& values = eigen.values();
  kernels.gemm(Transpose::no, A.cells(), Q, 0.0, residual);
  Q.for_own([&](std::size_t j) {
    for (std::size_t i = 0; i < n; ++i) residual.at(i, j) -= values[j] * Q.at(i, j);
  });
  kernels.gemm(Transpose::yes, Q, residual, 0.0, step);
  const arma::vec corrections = diagonal_of(step);
  step.for_own([&](std::size_t j) {
    for (std::size_t i = 0; i < n; ++i) {
      const double gap = values[j] - values[i];
      const double size = std::max(std::abs(values[i]), std::abs(values[j]));
      const bool apart = size >= unsettled && std::abs(gap) > least_relative_gap * size;
      step.at(i, j) = apart ? step.at(i, j) / gap : 0.0;
    }
  });
  kernels.gemm(Transpose::no, Q, step, 0.0, residual);
  add_scaled(eigen.vectors(), 1.0, {residual.data, layout.own_entries()});
  values += corrections;
}

}  // namespace

void decompose_graded(const SymmetricMatrix& A, SymmetricEigen<double>& eigen) {
  const Layout& layout = A.layout();
  arma::vec& values = eigen.values();
  // A level's values ascend, so those that it leaves open are neighbours.
  for (Panel<double> open = eigen.basis(); open.columns > 0;) {
    const arma::vec found = decompose_level(A, open);
    values.subvec(open.first, arma::size(found)) = found;
    const double unsettled = level_depth * arma::abs(found).max();
    open = open.some_columns(arma::accu(found <= -unsettled),
                             arma::accu(arma::abs(found) < unsettled));
    refine_vectors(A, unsettled, eigen);
  }
  if (!values.is_finite()) throw NumericalFailure("an eigendecomposition is not finite");
  if (values.is_sorted()) return;
  const arma::uvec ascending = arma::stable_sort_index(values);
  values = values(ascending).eval();
  arma::mat& Q = eigen.vectors();
  Q = transposed_columns(transposed_columns(Q, layout).rows(ascending), layout);
}

}  // namespace svip::detail
