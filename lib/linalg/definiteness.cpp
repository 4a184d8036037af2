#include "linalg/definiteness.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/fill_estimate.hpp"
#include "linalg/sparse_factor.hpp"
#include "support/deadline.hpp"

namespace svip::detail {

SymmetricPart inspect_symmetric_part(const Matrix& matrix) {
  const std::shared_ptr<const SparseRows> rows = matrix.to_rows();
  const SparseRows columns =
      matrix.kind() == Matrix::Kind::sparse ? matrix.to_transposed_rows() : rows->transposed();
  SymmetricPart part;
  part.diagonal = part.off_diagonal = part.asymmetry = arma::vec(matrix.rows(), arma::fill::zeros);
  for (std::size_t i = 0; i < rows->rows(); ++i) {
    const auto left_at = rows->columns_of(i);
    const auto right_at = columns.columns_of(i);
    for (std::size_t l = 0, r = 0; l < left_at.size() || r < right_at.size();) {
      const std::size_t j = std::min(l < left_at.size() ? left_at[l] : UINT32_MAX,
                                     r < right_at.size() ? right_at[r] : UINT32_MAX);
      const double left = l < left_at.size() && left_at[l] == j ? rows->values_of(i)[l++] : 0.0;
      const double right =
          r < right_at.size() && right_at[r] == j ? columns.values_of(i)[r++] : 0.0;
      if (j == i) part.diagonal[i] = left;
      if (j != i) part.off_diagonal[i] += 0.5 * std::abs(left + right);
      part.asymmetry[i] += std::abs(left - right);
    }
  }
  part.is_whole_matrix =
      arma::all(part.asymmetry <= 1e-13 * (arma::abs(part.diagonal) + part.off_diagonal));
  return part;
}

namespace {

/// Each row's sum, or where it is less, its sum once the diagonal is scaled to ones: a variable in
/// small units must not take its slack from a neighbour in large ones.
arma::vec row_sizes(const Matrix& matrix, const SymmetricPart& part) {
  const arma::vec& diagonal = part.diagonal;
  arma::vec shares(diagonal.n_elem, arma::fill::zeros);
  matrix.for_each([&](std::size_t i, std::size_t j, double value) {
    const double mean = std::sqrt(std::abs(diagonal[i] * diagonal[j]));
    shares[i] += 0.5 * std::min(1.0, std::abs(value) / mean);
    shares[j] += 0.5 * std::min(1.0, std::abs(value) / mean);
  });
  arma::vec sizes = arma::abs(diagonal) + part.off_diagonal;
  for (std::size_t i = 0; i < sizes.n_elem; ++i) {
    if (diagonal[i] > 0.0) sizes[i] = std::min(sizes[i], diagonal[i] * shares[i]);
  }
  return sizes;
}

}  // namespace

std::optional<bool> is_positive_definite(const Matrix& matrix, const SymmetricPart& part,
                                         double slack) {
  if (slack >= 0.0 && arma::all(part.diagonal > part.off_diagonal)) return true;
  arma::vec shift = slack * row_sizes(matrix, part);
  // With slack, the rounding of a skew part and a zero row pass too.
  if (slack > 0.0) shift = arma::clamp(shift + 1e-12 * part.asymmetry, 1e-300, infinity);
  if (arma::all(part.diagonal + shift > part.off_diagonal)) return true;
  if (arma::any(part.diagonal + shift <= 0.0)) return false;
  try {
    if (fills_in_hopelessly(matrix.rows(), {{matrix}})) return std::nullopt;
    const arma::sp_mat entries = matrix.to_sparse();
    SparseFactor factor;
    const SparseFactor::Cost cost =
        factor.prepare(SparseFactor::Kind::cholesky,
                       0.5 * (entries + entries.t()) + Matrix::from_diagonal(shift).to_sparse());
    if (!is_affordable(cost, matrix.entry_count())) return std::nullopt;
    return factor.factorise();
  } catch (const OutOfTime&) {
    return std::nullopt;
  }
}

}  // namespace svip::detail
