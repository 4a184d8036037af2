#include "models/calibration/diagonal_dual.hpp"

#include "linalg/blas.hpp"
#include "models/calibration/repair.hpp"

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
  // As in the splitting routes, a gradient step is 1 / (weight + penalty) long. The cap, far above
  // what correlations cause, keeps one huge entry from excusing the errors of all others.
  constexpr double largest_penalty = 100.0;
  arma::vec root_penalty = arma::sqrt(Z.diag() / b_);
  if (!model_.is_graded)
    root_penalty.fill(std::sqrt(std::min(arma::trace(Z) / arma::accu(b_), largest_penalty)));
  const double objective_scale = square(model_.typical_weight);

  arma::vec column_errors(n);
  for_columns(n, [&](std::size_t j) {
    double largest = 0.0;
    for (std::size_t i = j + 1; i < n; ++i) {
      const double scale = d_[i] * d_[j];
      X.at(i, j) *= to_model[i] * to_model[j];
      const double gradient = X.at(i, j) - model_.target.at(i, j) - Z.at(i, j) / scale;
      const double move = gradient / (1.0 + root_penalty[i] * root_penalty[j]);
      largest = std::max(largest, std::abs(move) * inverse_root[i] * inverse_root[j]);
      Z.at(i, j) *= objective_scale * scale;
    }
    X.at(j, j) = model_.unit[j];
    Z.at(j, j) *= objective_scale * square(d_[j]);
    column_errors[j] = largest;
  });
  run.record({.primal = 0.0, .dual = max_norm(column_errors)});
}

bool DiagonalDual::confirm(Answer& answer, Run& run, BestBound& bound, double* work,
                           bool at_rounding) const {
  clip_to_bounds(model_, answer.matrix);
  if (model_.is_graded) {
    // Errors of this size, in all entries together, stay within the margin.
    const double share = singular_slack(model_) / std::sqrt(static_cast<double>(model_.n));
    snap_to_multiplier(model_, answer.multiplier, share, answer.matrix);
  }
  const double distance = weighted_distance(model_, answer.matrix);
  bound.offer(std::move(answer.multiplier), BestBound::Sign::certain);
  if (bound.record_gap(distance, run) > run.tolerance() && at_rounding)
    run.record_gap(gap_at_rounding(model_, distance, bound.prove()));
  answer.valid =
      run.residuals_meet(run.tolerance()) && clears_floor(model_, answer.matrix, 0.0, work);
  // The next route may start from here.
  if (!answer.valid) answer.multiplier = bound.multiplier();
  return answer.valid;
}

}  // namespace svip::detail::calibration
