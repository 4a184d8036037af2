#include "models/semidefinite/optimality.hpp"

#include "linalg/packed.hpp"
#include "linalg/term_sizes.hpp"

namespace svip::detail::semidefinite {

Optimality::Optimality(const Program& program, const Units& units, double tolerance)
    : program_(program),
      yardstick_(units, tolerance),
      unknowns_(units.size()),
      terms_(units.size()),
      scales_(program.b.n_elem) {}

Measurement Optimality::measure(const Iterate& point, const arma::vec& slack) {
  const std::size_t m = program_.c.n_elem;
  const arma::vec primal_error = program_.image(point.x) - program_.b - slack;
  const arma::vec dual_error = program_.pull(point.Y) - program_.c;
  const double objective = dot(program_.c, point.x);
  const double dual_objective = dot(program_.b, point.Y);
  // Infeasibility can cancel <S, Y> in the difference of the objectives, so both must be small.
  const double gap = std::max(std::abs(objective - dual_objective), std::abs(dot(point.Y, slack)));
  if (!std::isfinite(gap)) return {};
  const double size = std::abs(objective) + std::abs(dual_objective);

  unknowns_.head(m) = point.x;
  unknowns_.tail(point.Y.n_elem) = point.Y;
  terms_.zeros();
  add_transposed_term_sizes(program_.A, point.Y, Span(terms_).first(m));
  add_term_sizes(program_.A, point.x, Span(terms_).subspan(m));
  yardstick_.observe(unknowns_, terms_, m);
  Residuals entrywise{0.0,
                      largest_of(m,
                                 [&](std::size_t k) {
                                   return relative_error(
                                       dual_error[k],
                                       yardstick_.of_equation(k, std::abs(program_.c[k])));
                                 }),
                      relative_gap(gap, size, yardstick_.floor_of_objective())};
  for (const Program::Cone& cone : program_.cones) {
    const double product = dot(cone.read(slack), cone.read(point.Y));
    entrywise = larger_of(entrywise, measure_cone(cone, cone.read(primal_error), product, size));
  }
  return {{relative_error(norm(primal_error), 1.0 + max_norm(program_.b)),
           relative_error(max_norm(dual_error), 1.0 + max_norm(program_.c)),
           relative_gap(gap, size, 1.0)},
          entrywise};
}

/// The cone's own infeasibility and complementarity, on the scales of its diagonal.
Residuals Optimality::measure_cone(const Program::Cone& cone, View error, double product,
                                   double objective) {
  double work = 0.0;
  for (std::size_t i = 0; i < cone.order; ++i) {
    const std::size_t row = cone.offset + packed_column(cone.order, i);
    const std::size_t k = program_.c.n_elem + row;
    scales_[row] = yardstick_.of_equation(k, std::abs(program_.b[row]));
    work += scales_[row] * yardstick_.of_unknown(k);
  }
  const Span scales = cone.of(scales_);
  spread_diagonal(scales);
  const double error2 =
      sum_of(cone.size, [=](std::size_t k) { return square(error[k] / scales[k]); });
  // A barrier gives all cones the same product, and cannot bring it much below 1e-8 of the
  // objective.
  constexpr double leeway = 100.0;
  return {relative_error(std::sqrt(error2), 1.0),
          relative_error(product, std::clamp(objective, work, leeway * work))};
}

}  // namespace svip::detail::semidefinite
