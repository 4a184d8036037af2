#include "models/calibration/variants/whole_matrices.hpp"

#include "models/calibration/certificate.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {

arma::mat clipped_to_bounds(const Model& model, const arma::mat& X) {
  return symmetric_of(
      model.n, [&](std::size_t i, std::size_t j) { return model.clipped(X.at(i, j), i, j); });
}

double violation_of(const Model& model, const arma::mat& X) {
  double worst = 0.0;
  for (std::size_t j = 0; j < model.n; ++j) {
    for (std::size_t i = j; i < model.n; ++i)
      worst = std::max({worst, model.lower(i, j) - X.at(i, j), X.at(i, j) - model.upper(i, j)});
  }
  return worst;
}

double distance_of(const Model& model, const arma::mat& X) {
  return weighted_distance(model, {model.layout, X});
}

bool clears(const Model& model, const arma::mat& X, double floor, double slack) {
  SymmetricMatrix shifted(model.layout, X);
  shifted.add_to_diagonal(slack * model.unit - floor);
  return shifted.cholesky();
}

bool is_surely_definite(const Model& model, const arma::mat& X) {
  SymmetricMatrix work(model.layout);
  return is_definite_where_it_varies(model, {model.layout, X}, work.data());
}

double lowest_eigenvalue(const arma::mat& symmetric) {
  arma::vec values;
  if (!symmetric.is_finite() || !arma::eig_sym(values, arma::symmatl(symmetric)))
    throw NumericalFailure("an eigendecomposition failed");
  return values[0];
}

arma::mat inverse_factor(const arma::mat& factor) {
  arma::mat inverse;
  if (!arma::inv(inverse, arma::trimatl(factor)))
    throw NumericalFailure("a Cholesky factor could not be inverted");
  return inverse;
}

}  // namespace svip::detail::calibration
