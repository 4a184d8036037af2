#include "models/semidefinite/scaled_program.hpp"

#include "linalg/packed.hpp"

namespace svip::detail::semidefinite {
namespace {

Units find_units(const Program& program) {
  const std::size_t m = program.c.n_elem;
  Outline outline(m, program.b.n_elem);
  outline.blocks = {{program.A, m, 0}};
  outline.constant = arma::abs(arma::join_cols(program.c, program.b));
  // How far each entry of -F_0 is from those of a matrix whose minors of order 2 are not negative.
  arma::vec residuals = outline.constant;
  for (const Program::Cone& cone : program.cones) {
    if (cone.order > 1) outline.ties.push_back({{m + cone.offset, cone.size}, Tie::congruent});
    const View constants = cone.read(program.b);
    const auto room = [&](std::size_t i) {
      return std::sqrt(std::max(0.0, -constants[packed_column(cone.order, i)]));
    };
    for_packed(cone.order, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
      const double excess =
          i == j ? constants[k] : std::abs(constants[k]) - factor * room(i) * room(j);
      residuals[m + cone.offset + k] = std::max(0.0, excess);
    });
  }
  Units units(outline);
  units.include_forcing(arma::vec(outline.size(), arma::fill::zeros), residuals, {});
  return units;
}

}  // namespace

ScaledProgram::ScaledProgram(const Program& program)
    : Program(program), units(find_units(program)) {
  const arma::vec unknowns = units.of_unknowns();
  const arma::vec equations = units.of_equations();
  x_unit = unknowns.head(c.n_elem);
  Y_unit = unknowns.tail(b.n_elem);
  cost_unit = equations.head(c.n_elem);
  slack_unit = equations.tail(b.n_elem);
  c /= cost_unit;
  b /= slack_unit;
  set_matrix(in_units(program.A, slack_unit, x_unit));
}

}  // namespace svip::detail::semidefinite
