// Minimises theta(y) = 1/2 |(G + Y)_+|^2 - t' y + 1/2 y' diag(c) y, for targets t and compliances
// c. Its gradient is the entries of (G + Y)_+, less t - c o y. The early steps run in single
// precision, and every step allows for the curvature of the gradient.
#include "linalg/symmetric_eigen.hpp"
#include "models/calibration/block_preconditioner.hpp"
#include "models/calibration/dual_derivatives.hpp"
#include "models/calibration/routes.hpp"

namespace svip::detail::calibration {
namespace {

/// Blocks need about ten. Where they need many more they are nearly singular, and splitting does
/// better.
int most_steps(const DiagonalDual& dual) {
  return dual.blocks().empty() ? 100 : 25;
}

template <class T>
class NewtonStage {
 public:
  NewtonStage(const DiagonalDual& dual, arma::vec& y, Run& run)
      : dual_(dual),
        b_(dual.b()),
        y_(y),
        run_(run),
        n_(b_.n_elem),
        eigen_(dual.layout()),
        blocks_(dual),
        gradient_(y.n_elem),
        step_(y.n_elem),
        preconditioner_(n_),
        bend_(n_),
        residual_(y.n_elem),
        direction_(y.n_elem),
        product_(y.n_elem) {
    run.offer_point([this] {
      Estimate latest;
      write_estimate(latest);
      return latest;
    });
  }

  /// Decomposes at y, then moves y along (1, ..., 1) to the minimum, which changes no eigenvector.
  void evaluate() {
    const auto timer = run_.time(Phase::psd_projection);
    eigen_.decompose([&](T* matrix) { dual_.write(y_, matrix); });
    y_.head(n_) += eigen_.shift_to_trace(arma::accu(b_));

    theta_ = arma::dot(0.5 * dual_.compliances() % y_ - dual_.targets(), y_);
    for (const double value : eigen_.values()) theta_ += 0.5 * square(std::max(value, 0.0));
    find_positive_entries(eigen_, gradient_, dual_.blocks());
    gradient_ += dual_.compliances() % y_ - dual_.targets();
    const double before = std::exchange(error_, relative_size(gradient_));
    convergence_ = std::max(0.1, error_ / square(before));
  }

  /// The largest relative error of a constrained entry.
  [[nodiscard]] double error() const { return error_; }

  /// Whether double precision should take over after the next step: if that step is expected to
  /// finish or, where rounding will spoil it, to come close enough for `perturb`.
  [[nodiscard]] bool is_nearly_done() const {
    const arma::Col<T>& values = eigen_.values();
    const double force = -arma::accu(values.head(eigen_.count(Side::negative))) / arma::accu(b_);
    const double tolerable = 2.0 * (1.0 + force) * run_.tolerance();
    const double rounding = 0.3 * std::numeric_limits<T>::epsilon() * values.back() / b_.min();
    const double expected = convergence_ * square(error_);
    return expected <= std::max(tolerable, rounding > tolerable ? 0.7 * perturbable_error() : 1e-7);
  }

  /// Takes the Newton step, without evaluating there.
  void move() {
    const auto timer = run_.time(Phase::newton);
    blocks_.fit(eigen_, y_, preconditioner_, bend_);
    preconditioner_ += 1e-12;
    // Aim at the root of each entry's parabola. That cuts the next error about sixfold.
    for (std::size_t i = 0; i < n_; ++i) {
      const double slope = preconditioner_[i];
      const double root =
          std::sqrt(std::max(0.25, 1.0 - 4.0 * bend_[i] * gradient_[i] / square(slope)));
      residual_[i] = -gradient_[i] * std::max(std::max(0.5, slope), 2.0 / (1.0 + root));
    }
    blocks_.aim(gradient_, residual_);
    solve_newton_system();
    if (!(dot(gradient_, step_) < 0.0)) {
      residual_ = -gradient_;
      solve_newton_system();
    }
    direction_ = step_;
    if (blocks_.restrain(direction_) && dot(gradient_, direction_) < 0.0) step_ = direction_;
    y_ += step_;
  }

  /// After `move`: brings the two parts, and nothing else, up to date without a decomposition.
  bool perturb() {
    const auto timer = run_.time(Phase::psd_projection);
    return error_ <= perturbable_error() && perturb_parts(eigen_, step_, dual_.blocks());
  }

  /// Evaluates after `move`, and backs off until it has made progress; false if it cannot.
  bool search() {
    constexpr int max_halvings = 12;
    const double theta = theta_;
    const double error = error_;
    double slope = dot(gradient_, step_);
    for (int halvings = 0; halvings < max_halvings && !run_.is_out_of_time(); ++halvings) {
      evaluate();
      // Near the minimum theta is lost in rounding, and the error must decide.
      const double rounding = 100.0 * std::numeric_limits<T>::epsilon() * std::abs(theta);
      if (theta_ < theta + 1e-4 * slope - rounding) return true;
      if (theta_ <= theta + rounding) return error_ < 0.9 * error || halvings > 0;
      step_ *= 0.5;
      slope *= 0.5;
      y_ -= step_;
    }
    if (theta_ == theta) evaluate();
    return false;
  }

  void write_estimate(Estimate& latest) {
    const auto timer = run_.time(Phase::psd_projection);
    dual_.write_estimate(eigen_, latest, run_);
  }

  [[nodiscard]] T* workspace() { return eigen_.square(0).data; }

 private:
  /// A step from this error leaves less than 1e-6, and is so short that a perturbation can stand in
  /// for a decomposition. Blocks bend the gradient some thirty times more.
  [[nodiscard]] double perturbable_error() const { return dual_.blocks().empty() ? 1.5e-3 : 2e-4; }

  [[nodiscard]] double relative_size(const arma::vec& change) const {
    return largest_of(change.n_elem, [&](std::size_t k) { return change[k] / dual_.sizes()[k]; });
  }

  /// Preconditioned conjugate gradients for the right side in residual_, to an accuracy that keeps
  /// the convergence quadratic.
  void solve_newton_system() {
    const int max_steps = 2 * most_steps(dual_);
    const double accuracy = std::clamp(0.1 * error_, 1e-4, 0.1);
    step_.zeros();
    direction_.zeros();
    double fit = 1.0;
    for (int count = 0; count < max_steps; ++count) {
      const double previous = fit;
      product_.head(n_) = residual_.head(n_) / preconditioner_;
      blocks_.solve(residual_, product_);
      fit = dot(residual_, product_);
      direction_ = product_ + (fit / previous) * direction_;
      multiply_jacobian(eigen_, direction_, product_, dual_.blocks());
      product_ += dual_.compliances() % direction_;
      // It may be singular.
      product_.head(n_) += 1e-6 * std::min(error_, 1.0) * preconditioner_ % direction_.head(n_);
      const double curvature = dot(direction_, product_);
      if (!(curvature > 0.0)) break;
      step_ += (fit / curvature) * direction_;
      residual_ -= (fit / curvature) * product_;
      if (relative_size(residual_) <= accuracy * error_) break;
    }
  }

  const DiagonalDual& dual_;
  const arma::vec& b_;
  arma::vec& y_;
  Run& run_;
  std::size_t n_;
  SymmetricEigen<T> eigen_;
  BlockPreconditioner blocks_;
  double theta_ = 0.0;
  double error_ = infinity;
  double convergence_ = 0.1;  // the next error is about this times the square of the last
  arma::vec gradient_;
  arma::vec step_;
  arma::vec preconditioner_;  // the Jacobian's diagonal
  arma::vec bend_;
  arma::vec residual_;
  arma::vec direction_;
  arma::vec product_;
};

/// Ends an iteration, and brings the estimate up to date if a limit ends the solve. Damped steps
/// can worsen the bound, so with `offers_all` it is given every multiplier.
template <class T>
bool stop_at_limit(NewtonStage<T>& stage, bool offers_all, Run& run, Estimate& latest,
                   BestBound& bound) {
  // Rescaled to its diagonal the matrix is feasible, and no entry moves by more than this.
  run.record({.primal = 0.0, .dual = stage.error()});
  const bool limit = run.end_iteration();
  if (limit || offers_all) {
    stage.write_estimate(latest);
    bound.offer(latest.multiplier, BestBound::Sign::likely);
  }
  return limit;
}

double largest_entry_of(const Model& model) {
  return model.layout.team().max(max_norm(model.target.own()));
}

/// Entries of about the size of correlations, with even weights, take full steps throughout.
bool takes_full_steps(const Model& model, const DiagonalDual& dual) {
  return dual.b().max() < 100.0 * dual.b().min() &&
         largest_entry_of(model) < 2.0 * model.unit.max();
}

/// Brings y to where one more step should finish, unless the run ends first.
void approach(const DiagonalDual& dual, bool offers_all, arma::vec& y, Run& run, Estimate& latest,
              BestBound& bound) {
  NewtonStage<float> stage(dual, y, run);
  const std::int64_t last_iteration = run.iterations() + most_steps(dual);
  run.begin_iteration();
  stage.evaluate();
  for (bool progressing = true;; progressing = stage.search()) {
    if (stop_at_limit(stage, offers_all, run, latest, bound) || !progressing) return;
    stage.move();
    if (stage.is_nearly_done() || run.iterations() >= last_iteration) return;
    run.begin_iteration();
  }
}

}  // namespace

Finding run_dual_newton(const Model& model, const DualStructure& structure, Estimate start,
                        Run& run, BestBound& bound) {
  const DiagonalDual dual(model, structure, 2.0 * singular_slack(model));
  arma::vec y = dual.start(start);
  // An offer costs a tenth of a step, which only a large matrix would notice.
  const bool offers_all = model.n < 64 || !takes_full_steps(model, dual);
  const bool suits_single = model.n >= 64 && start.multiplier.empty() &&
                            dual.b().max() < 100.0 * dual.b().min() &&
                            largest_entry_of(model) < 100.0 * model.unit.min();
  Estimate latest = std::move(start);
  const auto found = [&](Finding::Kind kind) { return Finding{kind, std::move(latest)}; };
  if (suits_single) {
    approach(dual, offers_all, y, run, latest, bound);
    if (run.is_over()) return found(Finding::Kind::open);
  }

  NewtonStage<double> stage(dual, y, run);
  run.begin_iteration();
  stage.evaluate();
  const auto confirms = [&] {
    stage.write_estimate(latest);
    const auto timer = run.time(Phase::termination);
    if (!dual.confirm(latest, run, bound, stage.workspace())) return false;
    static_cast<void>(run.end_iteration());
    return true;
  };
  bool progressing = true;
  for (int step = 0;; ++step) {
    const bool last = !progressing || step == most_steps(dual);
    if ((last || stage.error() <= 1e3 * run.tolerance()) && confirms())
      return found(Finding::Kind::solved);
    if (stop_at_limit(stage, offers_all, run, latest, bound) || last)
      return found(Finding::Kind::open);
    run.begin_iteration();
    stage.move();
    if (stage.perturb() && confirms()) return found(Finding::Kind::solved);
    progressing = stage.search();
  }
}

}  // namespace svip::detail::calibration
