#include "models/calibration/loadings/misfit.hpp"

#include "linalg/blas.hpp"

namespace svip::detail::calibration {

void Misfit::penalise(double strength, arma::mat forces) {
  distance_share_ = 1.0;
  // An entry of little or no weight is held as firmly as is typical of its row and column.
  arma::vec typical = fit_.row_weight;
  const arma::vec positive = arma::nonzeros(typical);
  typical.replace(0.0, positive.empty() ? 1.0 : positive.min());
  penalty_ = typical * typical.t();
  shifts_ = std::move(forces);
  if (shifts_.empty()) shifts_.zeros(fit_.n, fit_.n);
  for_entries(penalty_.n_elem, [&](std::size_t k) {
    penalty_[k] = strength * std::max(penalty_[k], fit_.weight[k]);
    shifts_[k] /= penalty_[k];
  });
}

void Misfit::drop_bounds() {
  distance_share_ = 1.0;
  penalty_.reset();
}

void Misfit::seek_feasibility() {
  distance_share_ = 0.0;
  penalty_.ones(fit_.n, fit_.n);
  shifts_.zeros(fit_.n, fit_.n);
}

double Misfit::cost(std::size_t k, double y) const {
  const double distance2 = distance_share_ * fit_.weight[k] * square(y - fit_.target[k]);
  return penalty_.empty() ? distance2 : distance2 + penalty_[k] * square(excess(k, y));
}

double Misfit::evaluate(const arma::mat& rows) {
  fit_.form_products(rows, products_);
  if (penalty_.empty()) return 0.25 * fit_.distance2(products_);
  return 0.25 * sum_of(products_.n_elem, [&](std::size_t k) { return cost(k, products_[k]); });
}

arma::mat Misfit::next_forces() const {
  arma::mat forces(arma::size(penalty_), arma::fill::none);
  for_entries(forces.n_elem,
              [&](std::size_t k) { forces[k] = penalty_[k] * excess(k, products_[k]); });
  return arma::symmatl(forces);
}

double Misfit::mismatch() const {
  return largest_of(penalty_.n_elem,
                    [&](std::size_t k) { return excess(k, products_[k]) - shifts_[k]; });
}

bool Misfit::flip_rows(arma::mat& rows, double least_gain) {
  const std::size_t n = fit_.n;
  bool has_flipped = false;
  // A row is seldom flipped twice, so n sweeps only guard against cycles of rounding.
  for (std::size_t sweep = 0, flips = 1; flips > 0 && sweep < n; ++sweep) {
    flips = 0;
    for (std::size_t j = 0; j < n; ++j) {
      double gain = 0.0;
      for (std::size_t i = 0, k = j * n; i < n; ++i, ++k) {
        if (i != j) gain += 0.5 * (cost(k, products_[k]) - cost(k, -products_[k]));
      }
      if (!(gain > least_gain)) continue;
      for (double& entry : Span(rows.colptr(j), rows.n_rows)) entry = -entry;
      for (std::size_t i = 0; i < n; ++i) {
        products_.at(i, j) *= -1.0;
        products_.at(j, i) *= -1.0;
      }
      ++flips;
      has_flipped = true;
    }
  }
  return has_flipped;
}

void Misfit::differentiate() {
  slopes_.set_size(fit_.n, fit_.n);
  for_entries(slopes_.n_elem, [e = slopes_.memptr(), y = products_.memptr(), s = distance_share_,
                               w = fit_.weight.memptr(), t = fit_.target.memptr()](std::size_t k) {
    e[k] = s * w[k] * (y[k] - t[k]);
  });
  if (!penalty_.empty()) {
    curvatures_.set_size(fit_.n, fit_.n);
    for_entries(slopes_.n_elem, [&](std::size_t k) {
      const double shifted = products_[k] + shifts_[k];
      const bool is_inside = fit_.lower[k] < shifted && shifted < fit_.upper[k];
      slopes_[k] += penalty_[k] * excess(k, products_[k]);
      curvatures_[k] = distance_share_ * fit_.weight[k] + (is_inside ? 0.0 : penalty_[k]);
    });
  }
  diagonal_curvatures_ = curvatures().diag();
  for (std::size_t i = 0; i < fit_.n; ++i) {
    // A uniqueness above its floor takes up any change of the row's length.
    if (fit_.is_factor_model && slopes_.at(i, i) == 0.0) diagonal_curvatures_[i] = 0.0;
  }
  gram_.reset();
}

void Misfit::multiply(const arma::mat& rows, const arma::mat& direction, arma::mat& out) {
  out = direction * slopes_;
  if (is_separable()) return add_separable_curvature(rows, direction, out);
  const std::size_t n = fit_.n;
  left_ = arma::join_cols(direction, rows);
  right_ = arma::join_cols(rows, direction);
  blas::gemm(blas::Transpose::yes, n, n, left_.n_rows, left_.memptr(), right_.memptr(),
             products_.memptr());
  for_columns(fit_.layout, [&](std::size_t j) {
    double* change = products_.colptr(j);
    const double* curvature = curvatures().colptr(j);
    const double diagonal = diagonal_curvatures_[j] * change[j];
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) change[i] *= curvature[i];
    change[j] = diagonal;
  });
  out += rows * products_;
}

/// With H = diag(h), G (K o (D'G + G'D)) is (G H G' D + G H D' G) H but for the diagonal of K.
void Misfit::add_separable_curvature(const arma::mat& rows, const arma::mat& direction,
                                     arma::mat& out) {
  const arma::vec& h = fit_.row_weight;
  if (gram_.empty()) {
    weighed_rows_ = rows * arma::diagmat(h);
    gram_ = weighed_rows_ * rows.t();
  }
  mixed_ = weighed_rows_ * direction.t();
  left_ = gram_ * direction;
  left_ += mixed_ * rows;
  const std::size_t k = rows.n_rows;
  for_columns(fit_.layout, [&](std::size_t i) {
    const double* row = rows.colptr(i);
    const double stretch = 2.0 * dot({row, k}, {direction.colptr(i), k});
    const double along = (diagonal_curvatures_[i] - square(h[i])) * stretch;
    for (std::size_t a = 0; a < k; ++a) out.at(a, i) += h[i] * left_.at(a, i) + along * row[a];
  });
}

}  // namespace svip::detail::calibration
