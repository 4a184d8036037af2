#include "models/calibration/loadings/fit.hpp"

#include "linalg/blas.hpp"

namespace svip::detail::calibration {

Fit::Fit(const Model& model, std::size_t columns, bool is_factor_model)
    : layout(model.layout),
      n(model.n),
      columns(columns),
      is_factor_model(is_factor_model),
      root(arma::sqrt(model.unit)),
      scale(model.typical_weight),
      radius2(n),
      reserved(n),
      target(n, n, arma::fill::none),
      weight(n, n, arma::fill::none),
      row_weight(arma::square(model.root_weight) % model.unit),
      is_separable(model.element_weight.empty()),
      row_scale(n),
      negligible_violation(0.25 * singular_slack(model)) {
  for_columns(layout, [&](std::size_t j) {
    for (std::size_t i = 0; i < n; ++i) {
      const double unit = root[i] * root[j];
      weight.at(i, j) = square(model.weight(i, j) * unit / scale);
      target.at(i, j) = model.target.at(i, j) / unit;
    }
  });
  const arma::vec positive = arma::nonzeros(row_weight);
  if (!positive.empty()) row_weight /= std::exp(arma::mean(arma::log(positive)));
  read_diagonal(model);
  read_bounds(model);
  for_columns(layout, [&](std::size_t j) {
    for (std::size_t i = 0; i < n; ++i)
      row_scale[j] += weight.at(i, j) * std::max(1.0, std::abs(target.at(i, j)));
    // A row without weight is moved by its bounds alone, whose penalties are typical weights.
    if (row_scale[j] == 0.0) row_scale[j] = 1.0;
  });
  // At the default tolerance the second term excuses 1e-14 of the matrix, which is its rounding.
  distance_floor = gap_floor(model) / scale + 1e-8 * std::sqrt(arma::accu(weight));
}

void Fit::read_diagonal(const Model& model) {
  // With more Heywood cases than factors, X - floor I would be singular without a margin.
  const double margin = model.floor > 0.0 ? singular_slack(model) : 16.0 * epsilon;
  for (std::size_t i = 0; i < n; ++i) {
    if (is_factor_model) reserved[i] = model.floor / model.unit[i] + margin;
    if (model.lower.diagonal[i] < model.upper.diagonal[i]) {
      radius2[i] = infinity;
      target.at(i, i) -= reserved[i];
      continue;
    }
    const double diagonal = model.upper.diagonal[i] / model.unit[i];
    settled_distance2 += weight.at(i, i) * square(diagonal - model.target.at(i, i) / model.unit[i]);
    radius2[i] = std::max(0.0, diagonal - reserved[i]);
    target.at(i, i) = diagonal;
    weight.at(i, i) = 0.0;
  }
}

void Fit::read_bounds(const Model& model) {
  const auto can_bind = [&](std::size_t i, std::size_t j) {
    if (i == j && is_settled(i)) return false;
    const double reach = is_settled(i) && is_settled(j) ? root[i] * root[j] : infinity;
    return model.lower(i, j) > (i == j ? 0.0 : -reach) || model.upper(i, j) < reach;
  };
  if (!first_cell(layout, can_bind)) return;
  lower.set_size(n, n);
  upper.set_size(n, n);
  for_columns(layout, [&](std::size_t j) {
    for (std::size_t i = 0; i < n; ++i) {
      const bool binds = can_bind(i, j);
      lower.at(i, j) = binds ? model.lower(i, j) / (root[i] * root[j]) : -infinity;
      upper.at(i, j) = binds ? model.upper(i, j) / (root[i] * root[j]) : infinity;
    }
  });
}

void Fit::form_products(const arma::mat& rows, arma::mat& products) const {
  products.set_size(n, n);
  // A general product is quicker than a symmetric one and its mirror image, as G is thin.
  blas::gemm(blas::Transpose::yes, n, n, rows.n_rows, rows.memptr(), rows.memptr(),
             products.memptr());
  if (!is_factor_model) return;
  for (std::size_t i = 0; i < n; ++i)
    products.at(i, i) = std::max(products.at(i, i), target.at(i, i));
}

void Fit::limit_length(std::size_t i, double* row) const {
  const Span entries(row, columns);
  const double length2 = dot(entries, entries);
  if (!is_settled(i) || (is_factor_model && length2 <= radius2[i])) return;
  if (length2 == 0.0) {
    row[0] = std::sqrt(radius2[i]);
    return;
  }
  const double factor = std::sqrt(radius2[i] / length2);
  for (double& entry : entries) entry *= factor;
}

double Fit::violation(const arma::mat& products) const {
  return std::sqrt(sum_of(lower.n_elem, [&](std::size_t k) {
    return square(products[k] - clip(products[k], lower[k], upper[k]));
  }));
}

double Fit::distance2(const arma::mat& products) const {
  return sum_of(weight.n_elem, [y = products.memptr(), w = weight.memptr(), t = target.memptr()](
                                   std::size_t k) { return w[k] * square(y[k] - t[k]); });
}

}  // namespace svip::detail::calibration
