#include "models/precision/duality.hpp"

#include "linalg/blas.hpp"
#include "linalg/packed.hpp"

namespace svip::detail::sparse_inverse {
namespace {

/// Leaves the Cholesky factor in the lower triangle, and returns log det.
std::optional<double> factorise_in_place(arma::mat& matrix) {
  // Factors and inverses of sparse matrices decay into subnormal numbers, which are slow. This
  // floor, far below rounding, stops the decay.
  constexpr double floor = 1e-40;
  matrix += floor;
  if (!blas::cholesky(matrix.n_rows, matrix.memptr())) return std::nullopt;
  const double value = 2.0 * arma::accu(arma::log(matrix.diag()));
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

/// Turns the assessment's K^-1 into its W, and measures how far that moves it.
void move_into_box(const Component& component, Assessment& found) {
  found.primal = found.dual = found.slack = 0.0;
  for (std::size_t k = 0; k < found.matrix.n_elem; ++k) {
    const double entry = found.matrix[k];
    const double reach = component.A[k];
    const double offset = found.covariance[k] - component.S[k];
    double moved = clip(offset, -reach, reach);
    found.dual = std::max(found.dual, std::abs(offset - moved));
    if (entry != 0.0) {
      const double bound = std::copysign(reach, entry);
      found.primal = std::max(found.primal, std::abs(offset - bound));
      found.slack += entry * (bound - moved);
      moved = bound;
    }
    found.covariance[k] = component.S[k] + moved;
  }
}

double dual_value(const arma::mat& W) {
  return static_cast<double>(W.n_rows) + log_determinant(W).value_or(-infinity);
}

}  // namespace

std::optional<double> log_determinant(const arma::mat& matrix, double shift) {
  arma::mat factor = matrix;
  factor.diag() -= shift;
  return factorise_in_place(factor);
}

std::optional<double> invert(arma::mat& matrix) {
  const std::optional<double> log_det = factorise_in_place(matrix);
  if (!log_det) return std::nullopt;
  char triangle = 'L';
  auto order = static_cast<arma::blas_int>(matrix.n_rows);
  arma::blas_int info = 0;
  arma::lapack::potri(&triangle, &order, matrix.memptr(), &order, &info);
  mirror_lower(matrix.n_rows, matrix.memptr());
  return info == 0 && all_finite(matrix) ? log_det : std::nullopt;
}

double linear_part(const Component& component, const arma::mat& K) {
  // By columns, each of which comes to about 1: one long sum would lose digits that the gap needs.
  double total = 0.0;
  for (std::size_t j = 0; j < K.n_cols; ++j) {
    total += sum_of(K.n_rows, [k = K.colptr(j), s = component.S.colptr(j),
                               a = component.A.colptr(j)](std::size_t i) {
      return k[i] == 0.0 ? 0.0 : s[i] * k[i] + a[i] * std::abs(k[i]);
    });
  }
  return total;
}

arma::mat clipped(const Component& component, arma::mat W) {
  for_entries(W.n_elem, [w = W.memptr(), s = component.S.memptr(), a = component.A.memptr()](
                            std::size_t k) { w[k] = clip(w[k], s[k] - a[k], s[k] + a[k]); });
  return W;
}

std::optional<Assessment> assess(const Component& component, arma::mat K) {
  const double linear = linear_part(component, K);
  if (!(linear < infinity)) return std::nullopt;
  // Along t K, the objective is least where the linear part is n.
  if (linear > 0.0) K *= static_cast<double>(component.order()) / linear;
  Assessment found;
  found.covariance = K;
  const std::optional<double> log_det = invert(found.covariance);
  if (!log_det) return std::nullopt;
  found.objective = linear_part(component, K) - *log_det;
  found.matrix = std::move(K);
  move_into_box(component, found);
  found.lower_bound = dual_value(found.covariance);
  return found;
}

Assessment assess_repaired(const Component& component, arma::mat K) {
  const std::size_t n = component.order();
  const arma::vec diagonal = K.diag();
  for (const double factor : {1.0, 0.999, 0.99, 0.9, 0.5, 0.25}) {
    K *= factor;
    K.diag() = diagonal;
    std::optional<Assessment> found = assess(component, K);
    if (found && found->objective <= static_cast<double>(n)) return std::move(*found);
  }
  return assess(component, arma::eye(n, n)).value_or(Assessment{});
}

void offer_dual(const Component& component, const arma::mat& W, Assessment& assessment) {
  arma::mat candidate = clipped(component, W);
  const double bound = dual_value(candidate);
  if (bound <= assessment.lower_bound) return;
  assessment.lower_bound = bound;
  assessment.covariance = std::move(candidate);
}

}  // namespace svip::detail::sparse_inverse
