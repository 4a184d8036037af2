#include "models/quadratic/scaled_program.hpp"

#include "linalg/sparse_assembly.hpp"

namespace svip::detail::quadratic {
namespace {

Units find_units(const Program& program) {
  const std::size_t n = program.variables();
  const std::size_t m = program.rows();
  Outline outline(n, m);
  outline.blocks = {{program.P, 0, 0}, {program.A, n, 0}};
  outline.curvature.head(n) = arma::abs(program.P.diagonal());
  outline.constant.head(n) = arma::abs(program.q);
  arma::vec rest(n + m, arma::fill::zeros);
  for (std::size_t j = 0; j < n; ++j) {
    outline.extent[j] = nearest_bound(program.lower[m + j], program.upper[m + j]);
    rest[j] = clip(0.0, program.lower[m + j], program.upper[m + j]);
  }
  for (std::size_t i = 0; i < m; ++i) {
    const bool has_zero_bound = program.lower[i] == 0.0 || program.upper[i] == 0.0;
    (has_zero_bound ? outline.limit : outline.constant)[n + i] =
        nearest_bound(program.lower[i], program.upper[i]);
  }
  Units units(outline);

  arma::vec residuals(n + m);
  program.P.apply(View(rest).first(n), Span(residuals).first(n));
  program.A.apply(View(rest).first(n), Span(residuals).last(m));
  std::vector<bool> is_held(n);
  for (std::size_t j = 0; j < n; ++j) {
    const double force = residuals[j] + program.q[j];
    const double stiffness = units.of_equation(j) / units.of_unknown(j);
    residuals[j] = clip(force, stiffness * (rest[j] - program.upper[m + j]),
                        stiffness * (rest[j] - program.lower[m + j]));
    is_held[j] = residuals[j] != force;
  }
  for (std::size_t i = 0; i < m; ++i) {
    residuals[n + i] -= clip(residuals[n + i], program.lower[i], program.upper[i]);
  }
  units.include_forcing(rest, residuals, std::move(is_held));
  return units;
}

}  // namespace

ScaledProgram::ScaledProgram(const Program& program) : units(find_units(program)) {
  const std::size_t n = program.variables();
  const std::size_t m = program.rows();
  const arma::vec unknowns = units.of_unknowns();
  const arma::vec equations = units.of_equations();
  variable_unit = unknowns.head(n);
  multiplier_unit = arma::join_cols(unknowns.tail(m), equations.head(n));
  const arma::vec constraint_unit = arma::join_cols(equations.tail(m), variable_unit);
  P = in_units(program.P, View(equations).first(n), variable_unit);
  q = program.q / equations.head(n);
  A = in_units(program.A, View(equations).last(m), variable_unit);
  lower = program.lower / constraint_unit;
  upper = program.upper / constraint_unit;
}

Iterate ScaledProgram::unscaled(const arma::vec& x, const arma::vec& y) const {
  return {variable_unit % x, multiplier_unit % y};
}

}  // namespace svip::detail::quadratic
