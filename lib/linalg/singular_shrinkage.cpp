#include "linalg/singular_shrinkage.hpp"

#include <algorithm>

#include "linalg/blas.hpp"
#include "linalg/term_sizes.hpp"

namespace svip::detail {
namespace {

/// Below this order an SVD takes about as long as the vector passes around it.
constexpr std::size_t least_gram_order = 32;

/// Squaring multiplies an SVD's rounding error by the ratio of the largest singular value to the
/// least that is kept, and hides those that are a million times smaller than the largest.
bool survives_squaring(double largest, double least_kept, double threshold) {
  return largest <= 1e3 * least_kept && largest <= 1e6 * threshold;
}

std::size_t count_above(const arma::vec& values, double least) {
  return arma::accu(values > least);
}

}  // namespace

SingularShrinkage::SingularShrinkage(std::size_t rows, std::size_t columns)
    : rows_(rows), columns_(columns) {
  const std::size_t order = std::min(rows, columns);
  if (order >= least_gram_order) eigen_.emplace(order);
}

void SingularShrinkage::shrink(Span u, double threshold) {
  const double size = norm(u);
  // Squares must neither overflow nor vanish.
  const bool has_squares = size < 1e70 && threshold > 1e-70;
  if (has_squares && size <= threshold) return fill(u, 0.0);
  arma::mat matrix(u.data(), rows_, columns_, false, true);
  if (eigen_ && has_squares && !needs_svd_ && shrink_by_gram(matrix, threshold)) return;
  shrink_by_svd(matrix, threshold);
}

void SingularShrinkage::shrink_by_svd(arma::mat& matrix, double threshold) {
  arma::mat left;
  arma::vec values;
  arma::mat right;
  if (!matrix.is_finite() || !arma::svd_econ(left, values, right, matrix)) {
    throw NumericalFailure("a singular value decomposition failed");
  }
  const std::size_t rank = count_above(values, threshold);
  needs_svd_ = rank > 0 && !survives_squaring(values[0], values[rank - 1], threshold);
  for (std::size_t k = 0; k < rank; ++k) left.col(k) *= values[k] - threshold;
  matrix = left.head_cols(rank) * right.head_cols(rank).t();
}

bool SingularShrinkage::shrink_by_gram(arma::mat& matrix, double threshold) {
  const bool is_tall = rows_ >= columns_;
  if (is_tall) gram_ = matrix.t() * matrix;
  if (!is_tall) gram_ = matrix * matrix.t();
  const std::optional<std::size_t> followed = follow_subspace(square(threshold));
  const std::size_t rank = followed ? *followed : decompose(square(threshold));
  const arma::vec kept = arma::sqrt(values_.head(rank));
  if (rank > 0 && !survives_squaring(kept[0], kept[rank - 1], threshold)) return false;

  const arma::mat vectors = basis_.head_cols(rank);
  const arma::mat shrunk = vectors * arma::diagmat(1.0 - threshold / kept);
  if (is_tall) matrix = arma::mat(matrix * vectors) * shrunk.t();
  if (!is_tall) matrix = shrunk * arma::mat(vectors.t() * matrix);
  resize_basis(rank);
  return true;
}

std::size_t SingularShrinkage::decompose(double least) {
  eigen_->decompose([&](double* to) { std::copy_n(gram_.memptr(), gram_.n_elem, to); });
  values_ = arma::reverse(eigen_->values());
  basis_ = arma::fliplr(eigen_->vectors());
  return count_above(values_, least);
}

/// A few vectors beyond the rank speed up the others, and let the rank grow.
void SingularShrinkage::resize_basis(std::size_t rank) {
  const std::size_t known = basis_.n_cols;
  basis_.resize(basis_.n_rows, std::min<std::size_t>(rank + 4 + rank / 8, basis_.n_rows));
  for (std::size_t k = known * basis_.n_rows; k < basis_.n_elem; ++k) basis_[k] = random_sign(k);
}

std::optional<std::size_t> SingularShrinkage::follow_subspace(double least) {
  if (basis_.empty()) return std::nullopt;
  // A step takes 2 n^2 flops for each vector; a full decomposition takes as long as 4 n^3 would.
  const std::size_t most_steps = 2 * basis_.n_rows / basis_.n_cols;
  arma::mat image = gram_ * basis_;
  arma::mat rotation;
  double last_error = infinity;
  for (std::size_t steps = 2; steps < most_steps; ++steps) {
    if (!arma::qr_econ(basis_, rotation, image)) break;
    image = gram_ * basis_;
    if (!arma::eig_sym(values_, rotation, arma::symmatl(basis_.t() * image))) break;
    values_ = arma::reverse(values_);
    rotation = arma::fliplr(rotation);
    basis_ *= rotation;
    image *= rotation;
    const std::size_t rank = count_above(values_, least);
    if (rank == basis_.n_cols) break;
    // In units of what rounding leaves of a residual.
    const double error = arma::norm(image.head_cols(rank) -
                                        basis_.head_cols(rank) * arma::diagmat(values_.head(rank)),
                                    "fro") /
                         (10.0 * epsilon * std::sqrt(static_cast<double>(rank + 1)) * values_[0]);
    if (error <= 1.0) return has_no_other_above(rank, least) ? std::optional(rank) : std::nullopt;
    const double rate = error / std::exchange(last_error, error);
    if (!(error * std::pow(rate, static_cast<double>(most_steps - steps)) <= 1.0)) break;
  }
  return std::nullopt;
}

/// The proof is a Cholesky factor of least I - (U' U - V diag(s^2) V').
bool SingularShrinkage::has_no_other_above(std::size_t rank, double least) {
  const std::size_t order = gram_.n_rows;
  arma::mat& rest = eigen_->vectors();
  rest = -gram_;
  rest.diag() += least;
  const arma::mat found = basis_.head_cols(rank) * arma::diagmat(arma::sqrt(values_.head(rank)));
  blas::syrk<double>({found.memptr(), order, rank}, 1.0, {rest.memptr(), order, order});
  return blas::cholesky(order, rest.memptr());
}

}  // namespace svip::detail
