#include "models/calibration/loadings/row_metric.hpp"

#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

/// Of a block's trace: the least damping, which is well above the rounding of its entries.
constexpr double least_row_damping = 1e-13;

/// Forming the blocks of k columns costs k / 8 products with the Hessian, and a step takes tens.
constexpr std::size_t most_block_columns = 64;

std::size_t start_of_packed_row(std::size_t a) {
  return a * (a + 1) / 2;
}

double short_dot(const double* u, const double* v, std::size_t count) {
  double sum = 0.0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t a = 0; a < count; ++a) sum += u[a] * v[a];
  return sum;
}

/// LAPACK's overhead for each call exceeds the work on blocks this small.
void factorise_row_block(double* block, std::size_t k, double damping) {
  for (std::size_t a = 0; a < k; ++a) {
    double* row = block + start_of_packed_row(a);
    for (std::size_t b = 0; b < a; ++b) {
      const double* above = block + start_of_packed_row(b);
      row[b] = (row[b] - short_dot(row, above, b)) * above[b];
    }
    const double pivot = damping + std::max(0.0, row[a] - short_dot(row, row, a));
    row[a] = damping > 0.0 ? 1.0 / std::sqrt(pivot) : 0.0;
  }
}

void solve_row_block(const double* block, std::size_t k, double* u) {
  for (std::size_t a = 0; a < k; ++a) {
    const double* row = block + start_of_packed_row(a);
    u[a] = (u[a] - short_dot(row, u, a)) * row[a];
  }
  for (std::size_t a = k; a-- > 0;) {
    const double* row = block + start_of_packed_row(a);
    const double value = u[a] *= row[a];
#pragma omp simd
    for (std::size_t b = 0; b < a; ++b) u[b] -= value * row[b];
  }
}

}  // namespace

bool RowMetric::separate(const Misfit& misfit) {
  if (misfit.is_separable()) {
    weight_ = misfit.fit().row_weight;
    return true;
  }
  const arma::mat& K = misfit.curvatures();
  weight_ = arma::sum(K, 0).t();
  const double total = arma::accu(weight_);
  if (total > 0.0) weight_ /= std::sqrt(total);
  // With no curvature above 4 times its estimate, a shared block at most doubles the products.
  return !first_cell(layout_, [&](std::size_t i, std::size_t j) {
    return K.at(i, j) > 4.0 * weight_[i] * weight_[j];
  });
}

void RowMetric::build(const Misfit& misfit, const arma::mat& rows) {
  // The Hessian's term D E has eigenvalues of about the norm of a row of E, in units of h. A share
  // of that keeps a vanishing factor from taking huge steps, and leaves the others undamped.
  constexpr double damping_share = 0.3;
  const Fit& fit = misfit.fit();
  layout_ = fit.layout;
  is_shared_ = separate(misfit) || fit.columns > most_block_columns;
  const double total = arma::accu(weight_);
  arma::vec inverse = 1.0 / weight_;
  inverse.replace(infinity, 0.0);
  damping_.zeros(fit.n);
  for_columns(layout_, [&](std::size_t j) {
    if (fit.radius2[j] == 0.0) return;
    const double size2 = sum_of(fit.n, [e = misfit.slopes().colptr(j), v = inverse.memptr()](
                                           std::size_t i) { return square(e[i]) * v[i]; });
    damping_[j] =
        damping_share * std::sqrt(weight_[j] * size2) + least_row_damping * weight_[j] * total;
  });
  if (is_shared_) {
    build_shared(rows);
  } else {
    build_blocks(misfit, rows);
  }
}

void RowMetric::build_shared(const arma::mat& rows) {
  rotated_ = rows * arma::diagmat(arma::sqrt(weight_));
  arma::vec sizes;
  if (!arma::eig_sym(sizes, axes_, rotated_ * rotated_.t()))
    throw NumericalFailure("the loadings are no longer finite");
  inverses_.zeros(arma::size(rows));
  for (std::size_t i = 0; i < rows.n_cols; ++i) {
    for (std::size_t a = 0; a < rows.n_rows && damping_[i] > 0.0; ++a)
      inverses_.at(a, i) = 1.0 / (weight_[i] * std::max(0.0, sizes[a]) + damping_[i]);
  }
}

void RowMetric::build_blocks(const Misfit& misfit, const arma::mat& rows) {
  const std::size_t k = rows.n_rows;
  pairs_.set_size(start_of_packed_row(k), rows.n_cols);
  for_columns(layout_, [&](std::size_t i) {
    double* pair = pairs_.colptr(i);
    for (std::size_t a = 0; a < k; ++a) {
      for (std::size_t b = 0; b <= a; ++b) *pair++ = rows.at(a, i) * rows.at(b, i);
    }
  });
  blocks_ = pairs_ * misfit.curvatures();
  for_columns(layout_,
              [&](std::size_t i) { factorise_row_block(blocks_.colptr(i), k, damping_[i]); });
}

void RowMetric::solve(const arma::mat& in, arma::mat& out) {
  if (is_shared_) {
    rotated_ = axes_.t() * in;
    rotated_ %= inverses_;
    out = axes_ * rotated_;
    return;
  }
  out = in;
  for_columns(layout_,
              [&](std::size_t i) { solve_row_block(blocks_.colptr(i), in.n_rows, out.colptr(i)); });
}

}  // namespace svip::detail::calibration
