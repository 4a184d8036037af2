#include "models/calibration/sparse/factor_descent.hpp"

#include "methods/termination/measures.hpp"
#include "models/calibration/sparse/sparse_plan.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

/// Below the default floor, and far above the rounding of a unit diagonal.
constexpr double least_shift = 1e-10;

}  // namespace

FactorDescent::FactorDescent(SmoothDual& dual, chordal::ChordalPattern& pattern,
                             const SparseEstimate& start, std::size_t rank, Run& run)
    : dual_(dual),
      pattern_(pattern),
      run_(run),
      V_(start.factor.empty() ? arma::mat(0, dual.model().n)
                              : dual.from_model_factor(start.factor)),
      X_(dual.model().size(), arma::fill::zeros),
      trial_X_(dual.model().size(), arma::fill::zeros) {
  dual.tie(V_, dual.from_model_matrix(start.matrix.empty() ? dual.model().target : start.matrix));
  // New columns must not be zero, or they would stay so.
  double force = V_.n_rows < rank ? 1e-6 * relative_force() : 0.0;
  if (!(max_norm(V_) > 0.0)) {
    // Z will be about as large as the negative eigenvalues of X(0). It grows sooner than it
    // shrinks.
    dual.respond(0, trial_X_, X_);
    shift_ = needed_shift(arma::zeros(V_.n_cols), 1e-3);
    force = 0.01 * std::max(shift_, least_shift);
  }
  widen(whole_vectors(std::max<std::size_t>(rank, V_.n_rows)), force);
  mean_ = X_;
}

void FactorDescent::widen(std::size_t rank, double force) {
  const std::size_t n = V_.n_cols;
  V_.resize(rank, n);
  // The variance of a uniform number in [-1, 1] is a third.
  const double size = std::sqrt(3.0 * force / static_cast<double>(rank));
  for (std::size_t i = 0; i < n; ++i) {
    for (double& entry : V_.col(i)) entry += size * dual_.row_weights()[i] * random_.uniform(-1, 1);
  }
  for (arma::mat* work : {&gradient_, &trial_gradient_, &preconditioned_, &direction_})
    work->zeros(rank, n);
  sweep_.emplace(pattern_, rank);
  inverse_.emplace(pattern_, rank);
  value_ = evaluate(X_, gradient_);
  gradient2_ = detail::dot(gradient_, gradient_);
  pressure_ = detail::dot(V_, V_);
  mean_weight_ = steps_ = damping_ = 0.0;
  precondition();
  turn(true);
}

double FactorDescent::evaluate(arma::vec& X, arma::mat& gradient) {
  const auto timer = run_.time(Phase::step);
  return sweep_->multiply(
      V_, [this, &X](std::size_t first, Span entries) { return dual_.respond(first, entries, X); },
      gradient);
}

arma::vec FactorDescent::multiplier_of(const arma::mat& V) {
  arma::vec Z(X_.n_elem, arma::fill::none);
  sweep_->pair_up(V, Z);
  return Z;
}

void FactorDescent::refresh() {
  value_ = evaluate(X_, gradient_);
  slope_ = detail::dot(gradient_, direction_);
  if (!(slope_ < 0.0)) turn(true);
}

void FactorDescent::step() {
  const double blend = search();
  accept(blend);
  if (++steps_ >= next_preconditioning_) precondition();
  turn(!(slope_change_ > 0.0));
}

void FactorDescent::move_to(double length) {
  add_scaled(V_, length - std::exchange(position_, length), direction_);
}

/// Returns the step that it wants, as a multiple of the last trial. Where the dual is nearly
/// quadratic that is the secant's root, and the gradient there is interpolated, which spares a
/// second product.
double FactorDescent::search() {
  constexpr int most_trials = 12;
  constexpr int trials_on_trust = 2;
  double too_short = 0.0;
  double too_long = infinity;
  double length = usual_length_;
  for (int trial = 1;; ++trial) {
    // Z is quadratic in V, so a line says nothing about steps much longer than V itself.
    const double longest = direction2_ > 0.0 ? 2.0 * std::sqrt(pressure_ / direction2_) : 0.0;
    length = std::min(length, longest);
    move_to(length);
    const double value = evaluate(trial_X_, trial_gradient_);
    const double slope = detail::dot(trial_gradient_, direction_);
    if (!std::isfinite(slope)) throw NumericalFailure("the iterates are no longer finite");
    slope_change_ = slope - slope_;
    const double secant = slope_change_ > 0.0 ? -slope_ / slope_change_ : infinity;
    // The last gains are below the rounding of the values, and only the slopes show them.
    const double rounding = 1e-13 * (std::abs(value) + pressure_);
    const double surprise = std::abs(value - value_ - 0.5 * length * (slope + slope_)) - rounding;
    // Within these limits the error of an interpolated gradient does not grow from step to step.
    if (surprise <= -0.1 * length * slope_ && secant >= 0.3 && secant <= 2.0) {
      value_ = value + 0.5 * (secant - 1.0) * length * slope;
      return secant;
    }
    const bool has_gained = value <= value_ + rounding;
    const bool is_flat = std::abs(slope) <= -0.5 * slope_ || (slope < 0.0 && length == longest);
    if ((has_gained && is_flat) || trial == most_trials) {
      value_ = value;
      return 1.0;
    }
    (has_gained && slope < 0.0 ? too_short : too_long) = length;
    length *= std::clamp(secant, 0.1, has_gained ? 10.0 : 0.5);
    if (length <= too_short || length >= too_long) length = std::sqrt(too_short * too_long);
    if (trial == trials_on_trust && too_short == 0.0) {
      // The interpolated start of the line may be what is wrong.
      move_to(0.0);
      refresh();
      too_long = infinity;
    }
  }
}

void FactorDescent::accept(double blend) {
  const auto timer = run_.time(Phase::correction);
  const double length = blend * position_;
  const auto [gradient2, pressure] = sum_entries<2>(
      V_.n_elem, [blend, rest = length - position_, v = V_.memptr(), d = direction_.memptr(),
                  g = gradient_.memptr(), change = trial_gradient_.memptr()](std::size_t k) {
        v[k] += rest * d[k];
        g[k] += change[k] = blend * (change[k] - g[k]);
        return std::array{square(g[k]), square(v[k])};
      });
  gradient2_ = gradient2;
  pressure_ = pressure;
  position_ = 0.0;
  slope_change_ *= blend;
  // Trials aim a little long, because interpolating is safer than extrapolating.
  if (length > 0.0) usual_length_ = std::sqrt(usual_length_ * 1.3 * length);

  // The dual is not quite quadratic, so old matrices are forgotten over a share of the run.
  const double weight = 1.0 / (gradient2_ + std::numeric_limits<double>::min() / epsilon);
  mean_weight_ = weight + mean_weight_ * steps_ / (steps_ + 4.0);
  for_entries(X_.n_elem, [blend, share = weight / mean_weight_, x = X_.memptr(),
                          trial = trial_X_.memptr(), mean = mean_.memptr()](std::size_t k) {
    x[k] += blend * (trial[k] - x[k]);
    mean[k] += share * (x[k] - mean[k]);
  });
}

/// Hestenes and Stiefel's direction.
void FactorDescent::turn(bool restart) {
  {
    const auto timer = run_.time(Phase::factorisation);
    inverse_->apply(gradient_, preconditioned_);
  }
  const auto timer = run_.time(Phase::correction);
  const double* h = preconditioned_.memptr();
  const double* g = gradient_.memptr();
  double* d = direction_.memptr();
  const auto [descent, change, old_slope] =
      sum_entries<3>(V_.n_elem, [=, y = trial_gradient_.memptr()](std::size_t k) {
        return std::array{h[k] * g[k], h[k] * y[k], d[k] * g[k]};
      });
  double beta = restart ? 0.0 : std::max(0.0, change / slope_change_);
  if (!(beta * old_slope < 0.5 * descent)) beta = 0.0;
  slope_ = beta * old_slope - descent;
  promise_ = 2.0 * usual_length_ * descent;
  direction2_ = sum_of(V_.n_elem, [=](std::size_t k) { return square(d[k] = beta * d[k] - h[k]); });
}

bool FactorDescent::is_definite_with(const arma::vec& shifts) {
  trial_X_ = X_;
  for (std::size_t j = 0; j < shifts.n_elem; ++j) trial_X_[dual_.model().diagonal(j)] += shifts[j];
  return pattern_.factorise(trial_X_);
}

double FactorDescent::needed_shift(const arma::vec& damping, double guess) {
  if (is_definite_with(damping + least_shift)) return least_shift;
  double shift = std::max(guess, least_shift);
  if (is_definite_with(damping + shift)) {
    while (shift > least_shift && is_definite_with(damping + 0.25 * shift)) shift *= 0.25;
    return shift;
  }
  for (shift *= 4.0; !is_definite_with(damping + shift); shift *= 4.0) {
    if (shift == infinity) throw NumericalFailure("the iterates are no longer finite");
  }
  return shift;
}

/// The Hessian is X, plus a term from the change of X whose mean eigenvalue in each row is the
/// stiffness over the rank. A share of that stands for it; from 0.05 to 0.5 all do as well.
void FactorDescent::precondition() {
  const auto timer = run_.time(Phase::factorisation);
  next_preconditioning_ = steps_ + std::max(3.0, 0.5 * steps_);
  arma::vec damping = dual_.stiffness(V_) * (0.15 / static_cast<double>(V_.n_rows));
  shift_ = needed_shift(damping, shift_);
  damping = 2.0 * (damping + shift_);
  const double ratio = arma::mean(damping) / damping_;
  // A new preconditioner costs the directions their conjugacy.
  constexpr double settled = 100.0;
  if (steps_ > settled && ratio > 0.5 && ratio < 2.0) return;
  if (!is_definite_with(damping)) throw NumericalFailure("a preconditioner is not definite");
  inverse_->adopt(pattern_.factors());
  usual_length_ = damping_ > 0.0 ? std::min(usual_length_ * ratio, 1.0) : 0.1;
  damping_ = arma::mean(damping);
}

double FactorDescent::relative_force() const {
  return detail::dot(V_, V_) / detail::dot(dual_.row_weights(), dual_.row_weights());
}

double FactorDescent::misfit() const {
  return gradient2_ > 0.0 ? std::sqrt(gradient2_ / pressure_) : 0.0;
}

arma::vec FactorDescent::row_misfits(double least) const {
  arma::vec misfits(V_.n_cols);
  for (std::size_t j = 0; j < V_.n_cols; ++j) {
    const double size = std::max(arma::norm(V_.col(j)), least * dual_.row_weights()[j]);
    misfits[j] = relative_error(arma::norm(gradient_.col(j)), size);
  }
  return misfits;
}

}  // namespace svip::detail::calibration
