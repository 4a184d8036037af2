#include "models/calibration/diagonal_dual.hpp"

#include "models/calibration/repair.hpp"

namespace svip::detail::calibration {

DiagonalDual::DiagonalDual(const Model& model, double margin)
    : model_(model),
      d_(model.root_weight / std::sqrt(model.typical_weight)),
      floor_(model.floor + margin * (model.unit - model.floor)),
      b_(arma::square(d_) % (model.unit - floor_)) {}

arma::vec DiagonalDual::start(const Estimate& estimate) const {
  if (estimate.multiplier.empty()) return arma::zeros(model_.n);
  return -estimate.multiplier.diagonal() / arma::square(model_.typical_weight * d_);
}

arma::mat DiagonalDual::multiply(const arma::mat& V) const {
  arma::mat product = model_.target.times(V.each_col() % d_);
  product.each_col() %= d_;
  return product + V.each_col() % (b_ - arma::square(d_) % model_.target.diagonal());
}

void DiagonalDual::finish(Estimate& estimate, Run& run) const {
  const std::size_t n = model_.n;
  SymmetricMatrix& X = estimate.matrix;
  SymmetricMatrix& Z = estimate.multiplier;
  const arma::vec diagonal = X.diagonal();
  const arma::vec forces = Z.diagonal();
  arma::vec to_model = arma::sqrt((model_.unit - floor_) / diagonal);
  to_model(arma::find(diagonal <= 0.0)).zeros();
  const arma::vec inverse_root = 1.0 / arma::sqrt(model_.unit);
  // As in the splitting routes, a gradient step is 1 / (weight + penalty) long. The cap, far above
  // what correlations cause, keeps one huge entry from excusing the errors of all others.
  constexpr double largest_penalty = 100.0;
  arma::vec root_penalty = arma::sqrt(forces / b_);
  if (!model_.is_graded)
    root_penalty.fill(std::sqrt(std::min(arma::accu(forces) / arma::accu(b_), largest_penalty)));
  const double objective_scale = square(model_.typical_weight);

  const arma::vec column_errors = by_column(layout(), [&](std::size_t j) {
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
    return largest;
  });
  run.record({.primal = 0.0, .dual = max_norm(column_errors)});
}

bool DiagonalDual::confirm(Estimate& estimate, Run& run, BestBound& bound, double* work,
                           bool at_rounding) const {
  clip_to_bounds(model_, estimate.matrix);
  if (model_.is_graded) {
    // Errors of this size, in all entries together, stay within the margin.
    const double share = singular_slack(model_) / std::sqrt(static_cast<double>(model_.n));
    snap_to_multiplier(model_, estimate.multiplier, share, estimate.matrix);
  }
  const double distance = weighted_distance(model_, estimate.matrix);
  bound.offer(std::move(estimate.multiplier), BestBound::Sign::certain);
  bound.record_gap(distance, run, at_rounding);
  if (run.residuals_meet(run.tolerance()) && clears_floor(model_, estimate.matrix, 0.0, work))
    return true;
  estimate.multiplier = bound.multiplier();  // the next route may start from here
  return false;
}

}  // namespace svip::detail::calibration
