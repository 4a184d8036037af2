#include "models/program/optimality.hpp"

#include <algorithm>

#include "linalg/term_sizes.hpp"

namespace svip::detail {
namespace {

/// A barrier gives all pairs the same product, and on curved cones cannot bring it much below 1e-8
/// of the objective.
constexpr double cone_leeway = 100.0;

}  // namespace

Optimality::Optimality(const Program& program, const Units& units, ConeProjection& cones,
                       double tolerance)
    : program_(program),
      form_(program.form),
      cones_(cones),
      yardstick_(units, tolerance),
      curvature_(form_.variables()),
      gradient_(form_.variables()),
      values_(form_.size()),
      violations_(form_.size()),
      unknowns_(form_.size()),
      terms_(form_.size()),
      felt_(form_.size()) {}

Measurement Optimality::measure(FormPoint& point, double needed) {
  if (!point.x.is_finite() || !point.y.is_finite()) return {};
  admit(point);
  const Range rows = form_.rows();
  terms_.zeros();
  add_term_sizes(form_.A, point.x, rows.of(terms_));
  form_.P.apply(point.x, curvature_);
  form_.pull(point.y, gradient_);
  const double dual_scale =
      std::max({1.0, max_norm(curvature_), max_norm(form_.q), max_norm(gradient_)});
  gradient_ += curvature_ + form_.q;
  const Gap gap = find_gap(point);
  if (!std::isfinite(gap.gap + gap.objective)) return {};

  Measurement measurement{
      program_.is_sdpa ? as_semidefinite_program(gap) : in_the_max_norm(gap, dual_scale),
      {0.0, 0.0}};
  if (!meets(measurement.in_the_max_norm, needed)) return measurement;
  Residuals& entrywise = measurement.entry_by_entry = entry_by_entry(point);
  for (const PlacedCone& cone : form_.cones) {
    entrywise = larger_of(entrywise, measure_cone(cone, point, gap.objective));
  }
  entrywise.gap = relative_gap(gap.gap, gap.objective, yardstick_.floor_of_objective());
  return measurement;
}

/// It also finds the values and their violations.
void Optimality::admit(FormPoint& point) {
  const Range cones = form_.cone_rows();
  for (std::size_t j = 0; j < point.x.n_elem; ++j) {
    point.x[j] = clip(point.x[j], form_.lower[j], form_.upper[j]);
  }
  form_.constrain(point.x, values_);
  for (std::size_t k = 0; k < cones.offset; ++k) {
    if (std::isinf(form_.pushed_bound(k, point.y[k]))) point.y[k] = 0.0;
    violations_[k] = values_[k] - clip(values_[k], form_.lower[k], form_.upper[k]);
  }
  if (cones.size == 0) return;
  violations_.tail(cones.size) = values_.tail(cones.size) - form_.lower.tail(cones.size);
  if (point.slack.empty()) {
    point.slack = violations_.tail(cones.size);
    cones_.of_slack(point.slack);
    cones_.of_multipliers(cones.of(point.y));
  }
  violations_.tail(cones.size) -= point.slack;
}

/// The duality gap is the sum of y (bound - C x), plus x' gradient.
Optimality::Gap Optimality::find_gap(const FormPoint& point) const {
  const arma::vec& x = point.x;
  const Range cones = form_.cone_rows();
  const auto [complementarity, duality] = sum_entries<2>(cones.offset, [&](std::size_t k) {
    const double term = point.y[k] * (form_.pushed_bound(k, point.y[k]) - values_[k]);
    return std::array{std::abs(term), term};
  });
  const double value = 0.5 * dot(x, curvature_) + dot(form_.q, x);
  // An objective that is a difference of large terms is known only to their rounding.
  const double rounding =
      epsilon / 1e-9 * sum_of(x.n_elem, [&](std::size_t j) { return std::abs(x[j] * form_.q[j]); });
  const double size = std::min(std::abs(value), std::abs(value + program_.constant));
  if (cones.size == 0 && !program_.is_sdpa) {
    // No term may hide behind another's sign.
    const double imbalance =
        sum_of(x.n_elem, [&](std::size_t j) { return std::abs(x[j] * gradient_[j]); });
    return {complementarity + imbalance, std::max(rounding, size)};
  }
  // Infeasibility can cancel the products in the difference of the objectives, so both must be
  // small.
  const View y = cones.read(point.y);
  const double product = -dot(y, point.slack);
  const double difference = duality + product - dot(y, cones.read(violations_)) + dot(x, gradient_);
  return {
      std::max(std::abs(difference), complementarity + std::abs(product)),
      program_.is_sdpa ? std::abs(value) + std::abs(value - difference) : std::max(rounding, size)};
}

Residuals Optimality::in_the_max_norm(const Gap& gap, double dual_scale) const {
  const double largest_activity = max_norm(form_.rows().read(values_));
  const auto measure_rows = [&](const Range& range) {
    double violation = 0.0;
    double terms = 0.0;
    for (std::size_t k = range.offset; k < range.end(); ++k) {
      violation = std::max(violation, std::abs(violations_[k]));
      terms = std::max(terms, terms_[k]);
    }
    return relative_error(violation, std::max(1.0, std::min(terms, largest_activity)));
  };
  double primal = 0.0;
  for (std::size_t k = form_.variables(); k < form_.cone_rows().offset; ++k) {
    primal = std::max(primal, measure_rows({k, 1}));
  }
  for (const PlacedCone& cone : form_.cones) primal = std::max(primal, measure_rows(cone));
  return {primal, relative_error(max_norm(gradient_), dual_scale),
          relative_error(gap.gap, std::max(1.0, gap.objective))};
}

Residuals Optimality::as_semidefinite_program(const Gap& gap) const {
  const Range rows = form_.rows();
  return {relative_error(norm(rows.read(violations_)), 1.0 + max_norm(rows.read(form_.lower))),
          relative_error(max_norm(gradient_), 1.0 + max_norm(form_.q)),
          relative_gap(gap.gap, gap.objective, 1.0)};
}

/// Without the cones.
Residuals Optimality::entry_by_entry(const FormPoint& point) {
  const std::size_t n = form_.variables();
  const arma::vec& y = point.y;
  assign(unknowns_, y);
  unknowns_.head(n) = point.x;
  add_term_sizes(form_.P, point.x, Span(terms_).first(n));
  add_transposed_term_sizes(form_.A, form_.rows().read(y), Span(terms_).first(n));
  yardstick_.observe(unknowns_, terms_, n);

  Residuals residuals{0.0, 0.0};
  fill(form_.rows().of(felt_), infinity);
  for (std::size_t j = 0; j < n; ++j) {
    felt_[j] = yardstick_.of_equation(j, std::abs(form_.q[j]));
    residuals.dual = std::max(residuals.dual, relative_error(gradient_[j], felt_[j]));
  }
  form_.A.for_each([&](std::size_t i, std::size_t j, double value) {
    if (felt_[j] < felt_[n + i] * std::abs(value)) felt_[n + i] = felt_[j] / std::abs(value);
  });
  const double leeway = form_.cones.empty() ? 1.0 : cone_leeway;
  for (std::size_t k = 0; k < form_.cone_rows().offset; ++k) {
    const double lower = form_.lower[k];
    const double upper = form_.upper[k];
    const double value = values_[k];
    if (lower == -infinity && upper == infinity) continue;
    const double nearest = value - lower < upper - value ? lower : upper;
    const double scale =
        k < n ? yardstick_.of_unknown(k) : yardstick_.of_equation(k, std::abs(nearest));
    residuals.primal = std::max(residuals.primal, relative_error(violations_[k], scale));
    if (lower == upper) continue;
    // A bound that pushes must be met, as closely as its push is felt.
    const double pushed_from = std::min(1.0, std::abs(y[k]) / felt_[k]) *
                               (form_.pushed_bound(k, y[k]) - clip(value, lower, upper));
    residuals.dual = std::max(residuals.dual,
                              relative_error(pushed_from, leeway * std::min(scale, upper - lower)));
  }
  return residuals;
}

/// The cone's own infeasibility and complementarity, on the scales of its diagonal.
Residuals Optimality::measure_cone(const PlacedCone& cone, const FormPoint& point,
                                   double objective) {
  const auto find_scale = [&](std::size_t k) {
    felt_[k] = yardstick_.of_equation(k, std::abs(form_.lower[k]));
  };
  if (cone.kind == Cone::Kind::semidefinite) {
    for_identity(cone, [&](std::size_t k, double) { find_scale(k); });
    spread_diagonal(cone.of(felt_));
  } else if (cone.kind == Cone::Kind::rotated) {
    for_identity(cone, [&](std::size_t k, double) { find_scale(k); });
    fill(cone.of(felt_).subspan(2), std::sqrt(felt_[cone.offset] * felt_[cone.offset + 1]));
  } else {
    find_scale(cone.offset);
    fill(cone.of(felt_), felt_[cone.offset]);
  }
  double work = 0.0;
  for_identity(cone, [&](std::size_t k, double) { work += felt_[k] * yardstick_.of_unknown(k); });
  double error2 = 0.0;
  double product = 0.0;
  const std::size_t first = form_.cone_rows().offset;
  for (std::size_t k = cone.offset; k < cone.end(); ++k) {
    error2 += square(violations_[k] / felt_[k]);
    product += point.slack[k - first] * point.y[k];
  }
  return {relative_error(std::sqrt(error2), 1.0),
          relative_error(product, std::clamp(objective, work, cone_leeway * work))};
}

}  // namespace svip::detail
