// Newton's method on diag((G + diag y)_+) = b, where b spans many orders of magnitude. The dual
// function and the inner products of conjugate gradients then see only the largest variables. So
// every error here is relative to its own b_i, and each variable damps its own step.
#include "linalg/graded_eigen.hpp"
#include "linalg/packed.hpp"
#include "methods/termination/measures.hpp"
#include "methods/termination/stall_watch.hpp"
#include "models/calibration/diagonal_dual.hpp"
#include "models/calibration/dual_derivatives.hpp"
#include "models/calibration/routes.hpp"

namespace svip::detail::calibration {
namespace {

/// A step may bring y_i to this share of itself. Much less makes variables swing about their roots.
constexpr double first_shrinkage = 0.3;

class GradedNewton {
 public:
  GradedNewton(const DiagonalDual& dual, arma::vec y)
      : dual_(dual),
        b_(dual.b()),
        n_(b_.n_elem),
        y_(std::move(y)),
        eigen_(dual.layout()),
        matrix_(dual.layout()),
        errors_(n_, arma::fill::zeros),
        damping_(n_, arma::fill::ones),
        shrinkage_(n_, arma::fill::value(first_shrinkage)) {}

  /// Decomposes at y, and returns the largest relative error of a diagonal entry.
  double evaluate() {
    dual_.write(y_, matrix_.data());
    matrix_.mirror();
    decompose_graded(matrix_, eigen_);
    const arma::vec before = errors_;
    find_positive_entries(eigen_, errors_);
    errors_ = errors_ / b_ - 1;
    // A variable that jumped across its root, and is hardly nearer, halves its steps. Errors below
    // 1e-3 may be only the echo of other variables' steps.
    for (std::size_t i = 0; i < n_; ++i) {
      const bool overshot = errors_[i] * before[i] < 0.0 &&
                            std::abs(errors_[i]) > std::max(0.5 * std::abs(before[i]), 1e-3);
      damping_[i] = overshot ? 0.5 * damping_[i] : std::min(1.0, 1.5 * damping_[i]);
      if (overshot) shrinkage_[i] = first_shrinkage;
    }
    return max_norm(errors_);
  }

  void move() {
    // Where X_ii is too large, 1 / sqrt(X_ii) is nearly linear in y_i, as in a secular equation.
    arma::vec wanted = errors_;
    wanted.transform(
        [](double e) { return e > 0.0 ? -2.0 * e * (1.0 + e) / (1.0 + std::sqrt(1.0 + e)) : -e; });
    const arma::vec step = solve_newton_system(wanted);
    for (std::size_t i = 0; i < n_; ++i) {
      const double newton = y_[i] + damping_[i] * step[i];
      // y = -diag(Z) is negative, and its order of magnitude is what is sought. So it nears zero
      // only by a factor, which gets bolder for as long as it binds.
      const double highest = shrinkage_[i] * y_[i];
      shrinkage_[i] =
          newton > highest ? std::max(first_shrinkage * shrinkage_[i], 1e-4) : first_shrinkage;
      // If X_ii is too small, y_i falls only to follow larger variables, which may be far off yet.
      const double lowest = errors_[i] < 0.0 ? 2.0 * y_[i] - b_[i] : -infinity;
      y_[i] = clip(newton, lowest, highest);
    }
  }

  [[nodiscard]] SymmetricEigen<double>& eigen() { return eigen_; }

 private:
  /// The step that changes the errors by `residual`, by generalised conjugate residuals.
  arma::vec solve_newton_system(arma::vec residual) {
    const std::size_t max_steps = std::min<std::size_t>(n_, 100);
    const double error = std::min(max_norm(errors_), 1.0);
    const double goal = std::clamp(0.01 * error, 1e-4, 1e-3) * norm(residual);
    arma::vec slopes(n_);
    arma::vec product(n_);
    fit_parabolas(eigen_, slopes, product);
    // A variable with no share in the positive part has no slope; it moves by its own y_i.
    slopes = arma::max(slopes, 1e-6 * b_ / (b_ - y_));
    arma::mat directions(n_, max_steps, arma::fill::zeros);
    arma::mat images(n_, max_steps, arma::fill::zeros);  // orthonormal
    arma::vec step(n_, arma::fill::zeros);
    for (std::size_t k = 0; k < max_steps && norm(residual) > goal; ++k) {
      arma::vec direction = residual % b_ / slopes;
      multiply_graded_jacobian(eigen_, direction, product);
      arma::vec image = product / b_ + 1e-2 * error * residual;  // the Jacobian may be singular
      for (std::size_t earlier = 0; earlier < k; ++earlier) {
        const double share = arma::dot(image, images.col(earlier));
        image -= share * images.col(earlier);
        direction -= share * directions.col(earlier);
      }
      const double length = norm(image);
      if (!(length > 0.0 && length < infinity)) break;
      images.col(k) = image / length;
      directions.col(k) = direction / length;
      const double share = arma::dot(residual, images.col(k));
      step += share * directions.col(k);
      residual -= share * images.col(k);
    }
    return step;
  }

  const DiagonalDual& dual_;
  const arma::vec& b_;
  std::size_t n_;
  arma::vec y_;
  SymmetricEigen<double> eigen_;
  SymmetricMatrix matrix_;
  arma::vec errors_;  // X_ii / b_i - 1
  arma::vec damping_;
  arma::vec shrinkage_;
};

}  // namespace

Finding run_graded_newton(const Model& model, const DualStructure& structure, Estimate start,
                          Run& run, BestBound& bound) {
  constexpr int max_steps = 150;
  const DiagonalDual dual(model, structure, 2.0 * singular_slack(model));
  GradedNewton newton(dual, arma::clamp(dual.start(start), -infinity, 0.0));
  Estimate latest = std::move(start);
  run.offer_point([&] { return Estimate{latest.matrix, bound.multiplier()}; });
  double previous = infinity;
  for (int step = 0; step < max_steps; ++step) {
    run.begin_iteration();
    auto decomposing = run.time(Phase::psd_projection);
    const double error = newton.evaluate();
    dual.write_estimate(newton.eigen(), latest, run);
    decomposing.stop();
    if (!std::isfinite(error)) break;

    auto checking = run.time(Phase::termination);
    run.record({.primal = 0.0, .dual = std::max(error, run.residuals().dual)});
    // So near the root, an error that does not even halve is rounding.
    const bool at_rounding = error <= StallWatch::usual_rounding && error >= 0.5 * previous;
    previous = error;
    const bool solved =
        dual.confirm(latest, run, bound, newton.eigen().square(0).data, at_rounding);
    checking.stop();
    if (at_rounding && run.tolerance() < StallWatch::usual_rounding && !solved)
      run.give_up(out_of_reach(run.tolerance(), largest(run.residuals())));
    const bool is_over = run.end_iteration();
    if (solved) return {Finding::Kind::solved, std::move(latest)};
    if (is_over || at_rounding) break;
    const auto timer = run.time(Phase::newton);
    newton.move();
  }
  return {.estimate = std::move(latest)};
}

}  // namespace svip::detail::calibration
