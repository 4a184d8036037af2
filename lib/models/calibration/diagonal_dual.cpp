#include "models/calibration/diagonal_dual.hpp"

#include "linalg/blas.hpp"

namespace svip::detail::calibration {

DiagonalDual::DiagonalDual(const Model& model, double margin)
    : model_(model),
      d_(model.root_weight / std::sqrt(model.typical_weight)),
      floor_(model.floor + margin * (model.unit - model.floor)),
      b_(arma::square(d_) % (model.unit - floor_)) {}

arma::vec DiagonalDual::start(const Answer& answer) const {
  if (answer.multiplier.empty()) return arma::zeros(model_.n);
  return -answer.multiplier.diag() / arma::square(model_.typical_weight * d_);
}

arma::mat DiagonalDual::multiply(const arma::mat& V) const {
  const arma::mat scaled = V.each_col() % d_;
  arma::mat product(arma::size(V), arma::fill::none);
  blas::gemm(blas::Transpose::no, model_.n, V.n_cols, model_.n, model_.target.memptr(),
             scaled.memptr(), product.memptr());
  product.each_col() %= d_;
  return product + V.each_col() % (b_ - arma::square(d_) % model_.target.diag());
}

void DiagonalDual::finish(Answer& answer, Run& run) const {
  const std::size_t n = model_.n;
  arma::mat& X = answer.matrix;
  arma::mat& Z = answer.multiplier;
  const arma::vec diagonal = X.diag();
  arma::vec to_model = arma::sqrt((model_.unit - floor_) / diagonal);
  to_model(arma::find(diagonal <= 0.0)).zeros();
  const arma::vec inverse_root = 1.0 / arma::sqrt(model_.unit);
  // As in the splitting routes, a gradient step is 1 / (weight + penalty) long.
  const double step = 1.0 / (1.0 + arma::trace(Z) / arma::accu(b_));
  const double objective_scale = square(model_.typical_weight);

  arma::vec column_errors(n);
  for_columns(n, [&](std::size_t j) {
    double largest = 0.0;
    for (std::size_t i = j + 1; i < n; ++i) {
      const double scale = d_[i] * d_[j];
      X.at(i, j) *= to_model[i] * to_model[j];
      const double gradient = X.at(i, j) - model_.target.at(i, j) - Z.at(i, j) / scale;
      largest = std::max(largest, std::abs(gradient) * inverse_root[i] * inverse_root[j]);
      Z.at(i, j) *= objective_scale * scale;
    }
    X.at(j, j) = model_.unit[j];
    Z.at(j, j) *= objective_scale * square(d_[j]);
    column_errors[j] = largest;
  });
  run.record({.primal = 0.0, .dual = step * max_norm(column_errors)});
}

bool DiagonalDual::confirm(Answer& answer, Run& run, double* work) const {
  clip_to_bounds(model_, answer.matrix);
  const double distance = weighted_distance(model_, answer.matrix);
  record_gap(model_, distance, answer, run);
  answer.valid =
      run.residuals_meet(run.tolerance()) && clears_floor(model_, answer.matrix, 0.0, work);
  return answer.valid;
}

}  // namespace svip::detail::calibration
