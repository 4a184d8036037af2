#include "methods/newton/interior_point.hpp"

namespace svip::detail {
namespace {

constexpr double first_proximal = 1e-8;
constexpr double least_proximal = 1e-14;

}  // namespace

InteriorPoint::InteriorPoint(NewtonMatrix& matrix, Barriers& barriers, LinearSolver& solver,
                             Run& run)
    : matrix_(matrix),
      form_(matrix.form),
      barriers_(barriers),
      solver_(solver),
      run_(run),
      is_semidefinite_(matrix.eliminated != nullptr),
      has_equal_steps_(!form_.is_linear &&
                       !(form_.is_symmetric && form_.cones.empty() && !solver.is_rough())),
      proximal_(is_semidefinite_ ? least_proximal : first_proximal),
      u_(form_.size(), arma::fill::zeros),
      residual_(form_.size(), arma::fill::none),
      du_(matrix.order(), arma::fill::zeros),
      slack_steps_(form_.cones.size() > matrix.eliminated_ranges.size() ? form_.size() : 0) {}

bool InteriorPoint::step(double least_centring) {
  if (!predict()) return false;
  const auto timer = run_.time(Phase::newton);
  const double mu = standing_.mu;
  Sides steps = longest_steps();
  steps.lower_to({1.0, 1.0});
  const double reach = steps.least();
  const double ratio = mu > 0.0 ? std::clamp(mean_product(steps) / mu, 0.0, 1.0) : 0.0;
  const double power = is_semidefinite_ ? std::max(1.0, 3.0 * square(reach)) : 3.0;
  const double centring = std::max({1e-6, least_centring, std::pow(ratio, power)});
  double target = centring * mu;
  double trust = 1.0 - least_centring;
  if (is_semidefinite_) {
    // If a cone's own unknowns have no interior, the others grow like mu over the residual of the
    // equations that hold them; so that residual falls no faster than mu.
    const bool on_variables = matrix_.eliminated_ranges.front().offset < form_.variables;
    const Range held = on_variables ? Range{form_.variables, form_.linear_end - form_.variables}
                                    : Range{0, form_.variables};
    for (double& entry : held.of(residual_)) entry *= 1.0 - centring;
  } else if (reach < 0.1 && form_.cones.empty()) {
    // The second-order term of a short predictor says little. The barrier has fallen behind the
    // infeasibility, and must rise again before it can fall.
    trust = std::max(reach, 1e-300);
    double lag = 0.0;
    for (const auto& barrier : barriers_) lag += barrier->lag();
    target = std::max(target, lag / degree_);
  }
  const double enough = is_factor_sharp_ ? infinity : accuracy();
  find_direction([&](Barrier& barrier) { barrier.aim(target, trust, du_); }, enough);
  steps = lengthen(longest_steps(), target, enough);

  // The more curved the boundary, the further from it a step must end.
  const double share = is_semidefinite_      ? 0.9 + 0.09 * std::min(1.0, steps.least())
                       : form_.cones.empty() ? 0.995
                                             : 0.99;
  steps = {std::min(1.0, share * steps.primal), std::min(1.0, share * steps.dual)};
  for (; !admits(steps); steps = {0.8 * steps.primal, 0.8 * steps.dual}) {
    if (!(std::max(steps.primal, steps.dual) > 1e-6)) return false;
  }
  rebalance_proximal_terms();
  advance(steps);
  return settle() && std::max(steps.primal, steps.dual) > 1e-10;
}

/// Mehrotra's start: a full step from the origin, then a shift of all pairs into the interior.
bool InteriorPoint::start(bool is_cautious) {
  const double least_force = is_cautious ? 1e4 : 1.0;
  has_equal_steps_ = has_equal_steps_ || (is_cautious && !form_.is_linear);
  const Sides size = is_semidefinite_ ? semidefinite_start() : Sides{1.0, 1.0};
  for (const auto& barrier : barriers_) {
    barrier->reset({size.primal, size.dual * (is_semidefinite_ ? least_force : 1.0)});
  }
  if (!admits({}) || !settle()) return false;
  if (is_semidefinite_) return true;
  if (!predict()) return false;
  advance({1.0, 1.0});
  Sides lowest;
  for (const auto& barrier : barriers_) lowest.lower_to(barrier->lowest());
  for (const auto& barrier : barriers_) {
    barrier->shift(
        {std::max(-1.5 * lowest.primal, 1.0), std::max(-1.5 * lowest.dual, least_force)});
  }
  return settle();
}

/// Multiples of the identity that should exceed the solution, by the rule of Toh, Todd and Tutuncu.
/// The data shows only how large a slack must be, and too small a start is the dearer error.
Sides InteriorPoint::semidefinite_start() const {
  constexpr double slack_margin = 100.0;
  const bool on_variables = matrix_.eliminated_ranges.front().offset < form_.variables;
  const auto is_own = [&](std::size_t k) { return (k < form_.variables) == on_variables; };
  arma::vec constants = arma::abs(form_.constant);
  for (std::size_t k = form_.variables; k < form_.linear_end; ++k) {
    constants[k] = nearest_bound(form_.lower[k], form_.upper[k]);
  }
  arma::vec norms(form_.size(), arma::fill::zeros);
  form_.S.for_each([&](std::size_t k, std::size_t, double value) { norms[k] += value * value; });
  double own_size = 0.0;
  double slack_size = 0.0;
  double constant2 = 0.0;
  for (std::size_t k = 0; k < form_.size(); ++k) {
    if (is_own(k)) {
      constant2 += square(constants[k]);
      continue;
    }
    own_size = std::max(own_size, (1.0 + constants[k]) / (1.0 + std::sqrt(norms[k])));
    slack_size = std::max(slack_size, std::sqrt(norms[k]));
  }
  double order = 0.0;
  for (const auto& barrier : barriers_) order += barrier->degree();
  const double least = std::max(10.0, std::sqrt(order));
  return Sides::of_cone(on_variables ? 1.0 : -1.0, std::max(least, order * own_size),
                        slack_margin * std::max({least, slack_size, std::sqrt(constant2)}));
}

bool InteriorPoint::start_near(const FormPoint& point, double mu) {
  u_.head(form_.variables) = point.x;
  for (std::size_t k = form_.variables; k < form_.linear_end; ++k) u_[k] = point.y[k];
  form_.S.apply(u_, residual_);
  residual_ += form_.constant;
  for (const auto& barrier : barriers_) barrier->centre(point, residual_, mu);
  return admits({}) && settle();
}

/// Finds the residuals of a new point.
bool InteriorPoint::settle() {
  degree_ = 0.0;
  for (const auto& barrier : barriers_) {
    barrier->write_unknowns(u_);
    degree_ += barrier->degree();
  }
  form_.S.apply(u_, residual_);
  const Range variables{0, form_.variables};
  const Range rows{form_.variables, form_.size() - form_.variables};
  // x' S u - y' S u = x' P x
  const double curvature =
      dot(variables.read(u_), variables.read(residual_)) - dot(rows.read(u_), rows.read(residual_));
  standing_.objective = std::max(
      1.0, std::abs(curvature) + std::abs(dot(variables.read(u_), variables.read(form_.constant))));
  residual_ += form_.constant;
  for (const auto& barrier : barriers_) barrier->subtract(u_, residual_);
  standing_.primal = max_norm(rows.read(residual_));
  standing_.dual = max_norm(variables.read(residual_));
  standing_.size = max_norm(u_);
  standing_.mu = mean_product({});
  standing_.gap = standing_.mu * degree_;
  return std::isfinite(standing_.primal + standing_.dual + standing_.gap);
}

/// The step towards products of zero. A factor that fails, or solves badly, gets more
/// regularisation.
bool InteriorPoint::predict() {
  if (may_lower_proximal_) proximal_ = std::max(least_proximal, 0.1 * proximal_);
  for (; proximal_ < 1.0 && !run_.is_out_of_time(); proximal_ *= 30.0) {
    auto factorising = run_.time(Phase::factorisation);
    // Rough solves let the multipliers of dependent rows wander off, unless a firm term holds them.
    const double softness =
        solver_.is_rough() ? std::clamp(0.1 * standing_.mu, proximal_, 1.0) : proximal_ / tilt_;
    matrix_.reset_diagonal(proximal_ * tilt_, softness);
    for (const auto& barrier : barriers_) barrier->linearise(softness, matrix_);
    if (!solver_.prepare()) {
      if (is_semidefinite_) proximal_ *= 1e3;  // each try costs a Schur complement
      continue;
    }
    factorising.stop();

    const auto timer = run_.time(Phase::newton);
    const double enough = accuracy();
    const LinearSolver::Errors errors =
        find_direction([&](Barrier& barrier) { barrier.aim(0.0, 0.0, du_); }, enough);
    if (solver_.is_rough() || is_semidefinite_) return errors.last < infinity;
    // Larger proximal terms make the solves more accurate, but leave residuals of their own.
    const double harm =
        std::max(matrix_.primal_proximal * max_norm(View(du_).first(form_.variables)),
                 matrix_.dual_proximal * max_norm(View(du_).subspan(form_.variables)));
    is_factor_sharp_ = errors.first <= 0.1 * enough;
    may_lower_proximal_ = harm > enough && errors.last <= std::max(enough, 0.01 * harm) &&
                          errors.first < 1e-5 * errors.scale;
    const double rounding = 10.0 * epsilon * (errors.scale + standing_.size);
    if (errors.last <= std::max({10.0 * enough, 10.0 * harm, rounding}) ||
        (proximal_ >= 1e-7 && errors.last < infinity)) {
      return true;
    }
  }
  return false;
}

/// The error of a solve goes into the next residuals, and from there into the duality gap.
double InteriorPoint::accuracy() const {
  if (is_semidefinite_)
    return std::max(5e-3 * std::min(standing_.dual, 1.0), 1e-5 * run_.tolerance());
  const double felt = standing_.gap / (1.0 + arma::norm(u_, 1));
  return 1e-3 * std::min(1.0, std::max({standing_.primal, standing_.dual, felt}));
}

/// Gondzio's correctors, as many as a dear factor repays: each further one gains about half as
/// much.
Sides InteriorPoint::lengthen(Sides steps, double target, double enough) {
  const double solves = is_semidefinite_ ? 0.0 : solver_.solves_in_a_factor();
  const auto mean = [](Sides both) {
    return 0.5 * (std::min(1.0, both.primal) + std::min(1.0, both.dual));
  };
  for (const double least_solves : {3.0, 8.0, 20.0}) {
    if (solves < least_solves || mean(steps) > 0.9) break;
    const Sides longer{std::min(1.0, 0.3 + 1.1 * steps.primal),
                       std::min(1.0, 0.3 + 1.1 * steps.dual)};
    other_du_ = du_;
    find_direction([&](Barrier& barrier) { barrier.aim_again(longer, target, du_); }, enough);
    const Sides reached = longest_steps();
    if (!(mean(reached) > 1.01 * mean(steps))) {
      du_.swap(other_du_);
      for (const auto& barrier : barriers_) barrier->retract();
      break;
    }
    steps = reached;
  }
  return steps;
}

template <class Aim>
LinearSolver::Errors InteriorPoint::find_direction(const Aim& aim, double enough) {
  du_.head(form_.size()) = -residual_;
  du_.tail(du_.n_elem - form_.size()).zeros();
  for (const auto& barrier : barriers_) aim(*barrier);
  const LinearSolver::Errors errors = solver_.solve(du_, enough);
  if (!slack_steps_.empty()) {
    form_.S.apply(View(du_).first(form_.size()), slack_steps_);
    for_entries(form_.size(), [&](std::size_t k) {
      slack_steps_[k] +=
          residual_[k] +
          (k < form_.variables ? matrix_.primal_proximal : -matrix_.dual_proximal) * du_[k];
    });
  }
  for (const auto& barrier : barriers_) barrier->follow(du_, slack_steps_);
  return errors;
}

Sides InteriorPoint::longest_steps() const {
  Sides steps{infinity, infinity};
  for (const auto& barrier : barriers_) steps.lower_to(barrier->longest_steps());
  return has_equal_steps_ ? Sides{steps.least(), steps.least()} : steps;
}

double InteriorPoint::mean_product(Sides steps) const {
  double sum = 0.0;
  for (const auto& barrier : barriers_) sum += barrier->product(steps);
  return sum / std::max(1.0, degree_);
}

bool InteriorPoint::admits(Sides steps) {
  return std::ranges::all_of(barriers_,
                             [&](const auto& barrier) { return barrier->admits(steps); });
}

void InteriorPoint::advance(Sides steps) {
  for (std::size_t k = 0; k < u_.n_elem; ++k) {
    u_[k] += (k < form_.variables ? steps.primal : steps.dual) * du_[k];
  }
  for (const auto& barrier : barriers_) barrier->advance(steps);
}

/// Stability needs only the product of the two terms, so they share the harm they do to the gap.
void InteriorPoint::rebalance_proximal_terms() {
  if (is_semidefinite_ || solver_.is_rough()) return;
  const auto harm = [&](std::size_t first, std::size_t last) {
    return sum_of(last - first,
                  [&](std::size_t i) { return std::abs(du_[first + i] * u_[first + i]); });
  };
  const double of_primal = tilt_ * harm(0, form_.variables);
  const double of_dual = harm(form_.variables, form_.size()) / tilt_;
  if (!(of_primal > 0.0 && of_dual > 0.0)) return;
  tilt_ = std::clamp(tilt_ * std::clamp(std::sqrt(of_dual / of_primal), 0.1, 10.0), 1e-6, 1e6);
}

FormPoint InteriorPoint::point() const {
  FormPoint point{u_.head(form_.variables), arma::zeros(form_.cone_rows.end()),
                  arma::vec(form_.cone_rows.size)};
  for (const auto& barrier : barriers_) barrier->write_point(point);
  for (std::size_t k = form_.variables; k < form_.linear_end; ++k) point.y[k] = u_[k];
  return point;
}

}  // namespace svip::detail
