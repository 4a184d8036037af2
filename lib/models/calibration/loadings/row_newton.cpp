#include "models/calibration/loadings/row_newton.hpp"

#include "support/deadline.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {

RowNewton::RowNewton(Misfit& misfit) : misfit_(misfit), fit_(misfit.fit()), space_(fit_) {
  model_.multiply = [this](const arma::mat& in, arma::mat& out) {
    ++products_;
    misfit_.multiply(rows_, in, out);
    for (std::size_t i = 0; i < fit_.n; ++i)
      add_scaled(row_in(out, i), multipliers()[i], row_in(in, i));
  };
  model_.precondition = [this](arma::mat& residual, arma::mat& out) {
    space_.precondition(residual, out);
  };
}

void RowNewton::start(arma::mat rows) {
  rows_ = std::move(rows);
  value_ = misfit_.evaluate(rows_);
  radius_ = infinity;
  linearise();
  // No step that is worth taking changes the matrix by more than its distance.
  radius_ = std::min(distance(), 10.0 * gradient_size_);
  least_error_ = error_;
  idle_steps_ = 0;
}

void RowNewton::linearise() {
  if (!std::isfinite(value_)) throw NumericalFailure("the weighted distance overflows");
  // Its passes over the matrix cost about as much as this many products.
  products_ += 3;
  misfit_.differentiate();
  slope_norm_ = norm(View(misfit_.slopes()));
  space_.build(misfit_, rows_);
  measure();
}

void RowNewton::measure() {
  // A row is taken to the surface of its ball only from as far as the region is trusted.
  space_.hold_rows(radius_ < gradient_size_ ? radius_ / gradient_size_ : 1.0);
  trial_ = space_.gradient();
  space_.precondition(trial_, work_);
  const double size2 = std::max(0.0, dot(trial_, work_)) + space_.slack_gain();
  gradient_size_ = std::sqrt(size2);
  error_ = std::max(error_of(space_.gradient(), size2), space_.largest_slack());
}

double RowNewton::error_of(const arma::mat& gradient, double size2) const {
  const double size = std::sqrt(std::max(0.0, size2));
  if (misfit_.is_seeking_feasibility()) return size / (distance() + fit_.negligible_violation);
  double error = size / (distance() + fit_.distance_floor);
  for (std::size_t i = 0; i < fit_.n; ++i)
    error = std::max(error, norm(row_in(gradient, i)) / fit_.row_scale[i]);
  return error;
}

double RowNewton::noise() const {
  // Each entry of G'G errs by a few epsilon, and so does each term of the sum.
  return 16.0 * epsilon * (slope_norm_ + std::sqrt(static_cast<double>(fit_.n)) * value_);
}

bool RowNewton::has_stalled() const {
  // So many rejections shrink the region by twelve orders of magnitude.
  return idle_steps_ >= 20;
}

double RowNewton::try_step(const arma::mat& step) {
  space_.move(step, trial_);
  return misfit_.evaluate(trial_);
}

void RowNewton::accept(double value) {
  rows_.swap(trial_);
  value_ = value;
  linearise();
}

void RowNewton::step(double goal) {
  // Beyond this many products, a new linearisation is the better buy.
  constexpr int most_products = 250;
  // Superlinear convergence, but no more accuracy than the goal has use for.
  const double wanted = std::max(error_ * std::min(0.1, std::sqrt(error_)), 0.3 * goal);
  model_.suffices = [&, deadline = Deadline::current()](const arma::mat& residual, double size2) {
    return error_of(residual, size2) <= wanted || !deadline.leaves({});
  };
  // Rotating all rows alike changes nothing, so the Hessian is singular without a shift.
  const double shift = 1e-2 * std::min(error_, 1e-2);
  const TruncatedCg::Step step =
      cg_.solve(model_, space_.gradient(), {radius_, shift, most_products});

  const double value = try_step(cg_.step());
  const double gain = value_ - value;
  const double agreement = (gain + noise()) / (step.decrease + space_.slack_gain() + noise());
  if (!(agreement >= 0.25)) {
    radius_ = 0.25 * (step.length > 0.0 ? step.length : radius_);
  } else if (agreement > 0.75 && step.is_at_radius) {
    radius_ *= 3.0;
  }
  idle_steps_ = gain > noise() ? 0 : idle_steps_ + 1;
  if (agreement > 0.01) {
    accept(value);
  } else if (fit_.is_factor_model) {
    measure();
  }
  if (error_ < 0.5 * least_error_) {
    least_error_ = error_;
    idle_steps_ = 0;
  }
}

bool RowNewton::escape() {
  // Less would not show in the digits of the distance that the default tolerance settles.
  const double least_gain = 1e-8 * (value_ + square(1e-3 * fit_.distance_floor)) + noise();
  if (value_ <= least_gain) return false;
  trial_ = rows_;
  misfit_.evaluate(rows_);
  if (!misfit_.flip_rows(trial_, least_gain) && !follow_negative_curvature(least_gain))
    return false;
  start(trial_);
  radius_ = std::max(radius_, 0.1 * distance());
  return true;
}

/// Conjugate gradients from a random right side meet negative curvature if there is any to speak
/// of. On success the lower rows are in trial_.
bool RowNewton::follow_negative_curvature(double least_gain) {
  // The preconditioned eigenvalues are of order 1, and m products resolve about 1 / m^2 of that.
  constexpr int most_products = 40;
  constexpr double resolution = 1e-4;
  // Each row gets its share, whatever its weight.
  work_.imbue([&] { return random_.uniform(-1.0, 1.0); });
  work_.each_row() %= arma::sqrt(fit_.row_scale).t();
  double first_size2 = 0.0;
  model_.suffices = [&](const arma::mat&, double size2) {
    first_size2 = std::max(first_size2, size2);
    return size2 <= epsilon * first_size2;
  };
  constexpr double far = 1e100;
  if (!cg_.solve(model_, work_, {far, resolution, most_products}).met_negative_curvature)
    return false;
  const double downhill = dot(cg_.direction(), space_.gradient()) > 0.0 ? -1.0 : 1.0;
  work_ = cg_.direction() * (downhill / max_norm(cg_.direction()));
  // From a whole row's length down to where a second-order gain is negligible.
  for (int attempt = 0; attempt < 7; ++attempt, work_ *= 0.25) {
    if (try_step(work_) < value_ - least_gain) return true;
  }
  return false;
}

}  // namespace svip::detail::calibration
