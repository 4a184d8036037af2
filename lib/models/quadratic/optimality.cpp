#include "models/quadratic/optimality.hpp"

#include <algorithm>

#include "linalg/term_sizes.hpp"

namespace svip::detail::quadratic {

double objective(const Program& program, const arma::vec& x) {
  arma::vec curvature(x.n_elem);
  program.P.apply(x, curvature);
  return 0.5 * dot(x, curvature) + dot(program.q, x) + program.constant;
}

Optimality::Optimality(const Program& program, const Units& units, double tolerance)
    : program_(program),
      yardstick_(units, tolerance),
      values_(program.constraints()),
      curvature_(program.variables()),
      gradient_(program.variables()),
      unknowns_(program.constraints()),
      terms_(program.constraints()),
      felt_(program.constraints()) {}

Measurement Optimality::measure(Iterate& point) {
  const std::size_t n = program_.variables();
  const std::size_t m = program_.rows();
  arma::vec& x = point.x;
  arma::vec& y = point.y;
  if (!x.is_finite() || !y.is_finite()) return {};
  for (std::size_t j = 0; j < n; ++j)
    x[j] = clip(x[j], program_.lower[m + j], program_.upper[m + j]);
  program_.constrain(x, values_);
  terms_.zeros();
  add_term_sizes(program_.A, x, Span(terms_).last(m));
  const double largest_activity = max_norm(View(values_).first(m));

  double primal = 0.0;
  double complementarity = 0.0;
  for (std::size_t i = 0; i < y.n_elem; ++i) {
    if (std::isinf(program_.pushed_bound(i, y[i]))) y[i] = 0.0;
    complementarity += std::abs(y[i] * (program_.pushed_bound(i, y[i]) - values_[i]));
    if (i >= m) continue;
    const double violation = values_[i] - clip(values_[i], program_.lower[i], program_.upper[i]);
    primal = std::max(
        primal,
        relative_error(violation, std::max(1.0, std::min(terms_[n + i], largest_activity))));
  }

  program_.P.apply(x, curvature_);
  program_.pull(y, gradient_);
  const double dual_scale =
      std::max({1.0, max_norm(curvature_), max_norm(program_.q), max_norm(gradient_)});
  gradient_ += curvature_ + program_.q;
  // The duality gap is complementarity + x' gradient. No term may hide behind another's sign.
  const double gap =
      complementarity + sum_of(n, [&](std::size_t j) { return std::abs(x[j] * gradient_[j]); });
  const double value = 0.5 * dot(x, curvature_) + dot(program_.q, x);
  if (!std::isfinite(gap + value)) return {};
  // An objective that is a difference of large terms is known only to their rounding.
  const double rounding =
      epsilon / 1e-9 * sum_of(n, [&](std::size_t j) { return std::abs(x[j] * program_.q[j]); });
  const double size =
      std::max(rounding, std::min(std::abs(value), std::abs(value + program_.constant)));

  Measurement measurement{{primal, relative_error(max_norm(gradient_), dual_scale),
                           relative_error(gap, std::max(1.0, size))},
                          entry_by_entry(point)};
  measurement.entry_by_entry.gap = relative_gap(gap, size, yardstick_.floor_of_objective());
  return measurement;
}

Residuals Optimality::entry_by_entry(const Iterate& point) {
  const std::size_t n = program_.variables();
  const std::size_t m = program_.rows();
  const arma::vec& y = point.y;
  unknowns_.head(n) = point.x;
  unknowns_.tail(m) = y.head(m);
  add_term_sizes(program_.P, point.x, Span(terms_).first(n));
  add_transposed_term_sizes(program_.A, y, Span(terms_).first(n));
  yardstick_.observe(unknowns_, terms_, n);

  Residuals residuals{0.0, 0.0};
  felt_.head(m).fill(infinity);
  for (std::size_t j = 0; j < n; ++j) {
    felt_[m + j] = yardstick_.of_equation(j, std::abs(program_.q[j]));
    residuals.dual = std::max(residuals.dual, relative_error(gradient_[j], felt_[m + j]));
  }
  program_.A.for_each([&](std::size_t i, std::size_t j, double value) {
    felt_[i] = std::min(felt_[i], felt_[m + j] / std::abs(value));
  });
  for (std::size_t i = 0; i < y.n_elem; ++i) {
    const double lower = program_.lower[i];
    const double upper = program_.upper[i];
    const double value = values_[i];
    if (lower == -infinity && upper == infinity) continue;
    const double nearest = value - lower < upper - value ? lower : upper;
    const double scale =
        i < m ? yardstick_.of_equation(n + i, std::abs(nearest)) : yardstick_.of_unknown(i - m);
    // A bound that pushes must be met, as closely as its push is felt.
    const double pushed_from =
        lower == upper ? 0.0
                       : std::min(1.0, std::abs(y[i]) / felt_[i]) *
                             (program_.pushed_bound(i, y[i]) - clip(value, lower, upper));
    residuals.primal =
        std::max(residuals.primal, relative_error(value - clip(value, lower, upper), scale));
    residuals.dual =
        std::max(residuals.dual, relative_error(pushed_from, std::min(scale, upper - lower)));
  }
  return residuals;
}

}  // namespace svip::detail::quadratic
