#include "models/quadratic/barrier_newton.hpp"

#include <algorithm>

namespace svip::detail::quadratic {
namespace {

double step_to_boundary(const arma::vec& values, const arma::vec& step) {
  double longest = infinity;
  for (std::size_t i = 0; i < values.n_elem; ++i) {
    if (step[i] < 0.0) longest = std::min(longest, -values[i] / step[i]);
  }
  return longest;
}

}  // namespace

BarrierNewton::BarrierNewton(const ScaledProgram& program, NewtonSystem& system, double least_force,
                             Run& run)
    : program_(program),
      system_(system),
      run_(run),
      least_force_(least_force),
      is_linear_(max_norm(program.P.diagonal()) == 0.0),
      equalities_(arma::find(program.lower == program.upper)),
      x_(program.variables(), arma::fill::zeros),
      equality_force_(equalities_.n_elem, arma::fill::zeros),
      values_(program.constraints()),
      gradient_(program.variables()),
      weight_(program.constraints()),
      offset_(program.constraints()),
      solution_(program.constraints()),
      x_step_(program.variables()),
      value_step_(program.constraints()) {
  for (const double sign : {1.0, -1.0}) {
    const arma::vec& bounds = sign > 0.0 ? program.lower : program.upper;
    const arma::uvec at =
        arma::find(arma::abs(bounds) < infinity && program.lower != program.upper);
    sides_[sign > 0.0 ? 0 : 1] = {.sign = sign,
                                  .at = at,
                                  .bound = bounds(at),
                                  .slack = arma::ones(at.n_elem),
                                  .force = arma::ones(at.n_elem)};
  }
}

arma::vec BarrierNewton::multipliers() const {
  arma::vec y(program_.constraints(), arma::fill::zeros);
  y(equalities_) = equality_force_;
  for (const Side& side : sides_) y(side.at) -= side.sign * side.force;
  return y;
}

bool BarrierNewton::step() {
  if (!std::exchange(started_, true)) return start();
  if (!predict()) return false;

  const auto timer = run_.time(Phase::newton);
  const double mu = mean_product(0.0, 0.0);
  std::array<double, 2> steps = longest_steps();
  const double ratio =
      mu > 0.0 ? mean_product(std::min(1.0, steps[0]), std::min(1.0, steps[1])) / mu : 0.0;
  const double centring = std::clamp(ratio * ratio * ratio, 1e-6, 1.0);
  // The second-order term of a short predictor says little.
  const double trust = std::min(steps[0], steps[1]) < 0.1 ? std::min(steps[0], steps[1]) : 1.0;
  double aim = centring * mu;
  if (trust < 1.0) {
    // The barrier has fallen behind the infeasibility, and must rise again before it can fall.
    double lag = 0.0;
    for (const Side& side : sides_) lag += arma::dot(side.force, arma::abs(side.residual));
    aim = std::max(aim, lag / static_cast<double>(sides_[0].at.n_elem + sides_[1].at.n_elem));
  }
  for (Side& side : sides_) side.target = aim - trust * side.slack_step % side.force_step;
  find_direction();

  steps = longest_steps();
  const double primal = std::min(1.0, 0.995 * steps[0]);
  const double dual = std::min(1.0, 0.995 * steps[1]);
  rebalance_proximal_terms();
  x_ += primal * x_step_;
  equality_force_ += dual * y_step_(equalities_);
  for (Side& side : sides_) {
    side.slack += primal * side.slack_step;
    side.force += dual * side.force_step;
  }
  return x_.is_finite() && std::max(primal, dual) > 1e-10;
}

/// Stability needs only the product of the two terms, so they share the harm they do to the gap.
void BarrierNewton::rebalance_proximal_terms() {
  const double of_primal = tilt_ * arma::dot(arma::abs(x_step_), arma::abs(x_));
  const double of_dual = arma::dot(arma::abs(y_step_), arma::abs(multipliers())) / tilt_;
  if (!(of_primal > 0.0 && of_dual > 0.0)) return;
  tilt_ = std::clamp(tilt_ * std::clamp(std::sqrt(of_dual / of_primal), 0.1, 10.0), 1e-6, 1e6);
}

/// Mehrotra's start: a full step from the origin, then a shift of slacks and forces into the
/// interior.
bool BarrierNewton::start() {
  // A far bound must not drag the point: give it a slack that already fits, and little force.
  for (Side& side : sides_) {
    side.slack = arma::clamp(-side.sign * side.bound, 1.0, infinity);
    side.force = 1.0 / side.slack;
  }
  if (!predict()) return false;
  x_ = x_step_;
  equality_force_ = y_step_(equalities_);
  double lowest_slack = 0.0;
  double lowest_force = 0.0;
  for (Side& side : sides_) {
    if (side.at.empty()) continue;
    side.slack += side.slack_step;
    side.force += side.force_step;
    lowest_slack = std::min(lowest_slack, side.slack.min());
    lowest_force = std::min(lowest_force, side.force.min());
  }
  for (Side& side : sides_) {
    side.slack += std::max(-1.5 * lowest_slack, 1.0);
    side.force += std::max(-1.5 * lowest_force, least_force_);
  }
  return x_.is_finite();
}

/// The step towards slack * force = 0. A factor that fails, or solves badly, gets more
/// regularisation.
bool BarrierNewton::predict() {
  find_residuals();
  if (may_lower_proximal_) proximal_ = std::max(1e-14, 0.1 * proximal_);
  for (; proximal_ < 1.0 && !run_.is_out_of_time(); proximal_ *= 30.0) {
    if (!factorise()) continue;
    const auto timer = run_.time(Phase::newton);
    for (Side& side : sides_) side.target.zeros(side.at.n_elem);
    const double error = find_direction();
    may_lower_proximal_ = error < 1e-13 && system_.first_error() < 1e-5;
    if (error < 1e-10 || (proximal_ >= 1e-7 && error < infinity)) return true;
  }
  return false;
}

void BarrierNewton::find_residuals() {
  program_.constrain(x_, values_);
  program_.P.apply(x_, gradient_);
  program_.pull(multipliers(), x_step_);
  gradient_ += program_.q + x_step_;
  for (Side& side : sides_)
    side.residual = side.sign * (values_(side.at) - side.bound) - side.slack;
}

bool BarrierNewton::factorise() {
  const auto timer = run_.time(Phase::factorisation);
  weight_.fill(1e-30);  // for constraints with no bounds
  const double softness = proximal_ / tilt_;
  weight_(equalities_).fill(1.0 / softness);
  for (Side& side : sides_) {
    side.weight = 1.0 / (side.slack / side.force + softness);
    weight_(side.at) += side.weight;
  }
  return system_.factorise(weight_.tail(program_.variables()) + proximal_ * tilt_,
                           1.0 / weight_.head(program_.rows()));
}

double BarrierNewton::find_direction() {
  const std::size_t n = program_.variables();
  const std::size_t m = program_.rows();
  // force_step = weight (target / force - slack - residual - sign C dx)
  offset_.zeros();
  offset_(equalities_) =
      (values_(equalities_) - program_.lower(equalities_)) % weight_(equalities_);
  for (Side& side : sides_) {
    side.force_step = side.weight % (side.target / side.force - side.slack - side.residual);
    offset_(side.at) -= side.sign * side.force_step;
  }
  solution_.head(n) = -gradient_ - offset_.tail(n);
  solution_.tail(m) = -offset_.head(m) / weight_.head(m);
  const double error = system_.solve(solution_);

  x_step_ = solution_.head(n);
  y_step_ = arma::join_cols(solution_.tail(m), weight_.tail(n) % x_step_ + offset_.tail(n));
  // From dy rather than from A dx, so that the forces match the solved system exactly.
  value_step_ = arma::join_cols((solution_.tail(m) - offset_.head(m)) / weight_.head(m), x_step_);
  for (Side& side : sides_) {
    side.force_step -= side.sign * side.weight % value_step_(side.at);
    side.slack_step = (side.target - side.slack % (side.force + side.force_step)) / side.force;
  }
  return error;
}

std::array<double, 2> BarrierNewton::longest_steps() const {
  double primal = infinity;
  double dual = infinity;
  for (const Side& side : sides_) {
    primal = std::min(primal, step_to_boundary(side.slack, side.slack_step));
    dual = std::min(dual, step_to_boundary(side.force, side.force_step));
  }
  // P ties the dual residual to x, so unequal steps would spoil it.
  if (!is_linear_) primal = dual = std::min(primal, dual);
  return {primal, dual};
}

double BarrierNewton::mean_product(double primal_step, double dual_step) const {
  double sum = 0.0;
  for (const Side& side : sides_) {
    sum += arma::dot(side.slack + primal_step * side.slack_step,
                     side.force + dual_step * side.force_step);
  }
  return sum /
         static_cast<double>(std::max<arma::uword>(1, sides_[0].at.n_elem + sides_[1].at.n_elem));
}

}  // namespace svip::detail::quadratic
