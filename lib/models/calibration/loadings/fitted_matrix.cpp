#include "models/calibration/loadings/fitted_matrix.hpp"

#include "linalg/packed.hpp"
#include "models/calibration/certificate.hpp"

namespace svip::detail::calibration {

Estimate estimate_of(const Model& model, const Fit& fit, const FittedRows& found) {
  arma::mat Y;
  fit.form_products(found.rows, Y);
  Estimate estimate{SymmetricMatrix(model.layout), SymmetricMatrix(model.layout)};
  SymmetricMatrix& X = estimate.matrix;
  for_lower(model.layout, [&](std::size_t i, std::size_t j) {
    const double unit = fit.root[i] * fit.root[j];
    const double y = Y.at(i, j);
    const double reach = std::sqrt(fit.is_settled(i) ? fit.target.at(i, i) : infinity) *
                         std::sqrt(fit.is_settled(j) ? fit.target.at(j, j) : infinity);
    X.at(i, j) = unit * (std::abs(y) > reach ? std::copysign(reach, y) : y);
    const double slope = fit.weight.at(i, j) * (y - fit.target.at(i, j)) +
                         (found.forces.empty() ? 0.0 : found.forces.at(i, j)) +
                         (i == j ? found.multipliers[i] : 0.0);
    estimate.multiplier.at(i, j) = slope * fit.scale * (fit.scale / unit);
  });
  for (std::size_t i = 0; i < fit.n; ++i) {
    X.at(i, i) = fit.is_settled(i) ? model.upper.diagonal[i]
                 : Y.at(i, i) == fit.target.at(i, i)
                     ? model.target.at(i, i)
                     : (Y.at(i, i) + fit.reserved[i]) * model.unit[i];
  }
  if (found.is_feasible) clip_to_bounds(model, X);
  X.mirror();
  return estimate;
}

arma::mat loadings_of(const Model& model, const Fit& fit, const arma::mat& rows,
                      std::size_t order) {
  arma::mat loadings(order, fit.columns);
  for (std::size_t i = 0; i < fit.n; ++i) {
    const double unit = model.deviation.empty() ? fit.root[i] : model.deviation[i];
    for (std::size_t a = 0; a < fit.columns; ++a)
      loadings.at(model.kept[i], a) = unit * rows.at(a, i);
  }
  return loadings;
}

bool is_target_to_rounding(const Model& model, const SymmetricMatrix& X) {
  const double rounding = singular_slack(model);
  return !first_cell(model.layout, [&](std::size_t i, std::size_t j) {
    const double entry = model.target.at(i, j);
    const double reach = std::sqrt(X.at(i, i)) * std::sqrt(X.at(j, j));
    return entry != model.clipped(entry, i, j) || (i != j && std::abs(entry) > reach) ||
           std::abs(entry - X.at(i, j)) > rounding * reach;
  });
}

}  // namespace svip::detail::calibration
