#include "models/semidefinite/certificates.hpp"

#include "linalg/blas.hpp"
#include "linalg/packed.hpp"

namespace svip::detail::semidefinite {
namespace {

/// A certificate rules out every solution up to this multiple of the natural size.
constexpr double ruled_out = 1e10;

/// Clears the rows and columns whose diagonal is below `least`, which keeps Y in the cone.
arma::vec without_small_rows(const Program& program, const arma::vec& Y, double least) {
  arma::vec cleaned = Y;
  for (const Program::Cone& cone : program.cones) {
    const auto is_small = [&](std::size_t i) {
      return Y[cone.offset + packed_column(cone.order, i)] < least;
    };
    for_packed(cone.order, [&](std::size_t k, std::size_t i, std::size_t j, double) {
      if (is_small(i) || is_small(j)) cleaned[cone.offset + k] = 0.0;
    });
  }
  return cleaned;
}

}  // namespace

std::optional<arma::vec> farkas_certificate(const ScaledProgram& program, const arma::vec& given) {
  const arma::vec Y = given / program.Y_unit;
  if (!(dot(program.b, Y) > 0.0)) return std::nullopt;
  // An entry of F_0 above all that force anything says nothing about the size of a solution.
  const double natural_size = std::sqrt(sum_of(Y.n_elem, [&](std::size_t i) {
    const Units::Sizes& sizes = program.units.equation_sizes(program.c.n_elem + i);
    return square(std::min(std::abs(program.b[i]), sizes.greatest / sizes.usual));
  }));
  for (const double noise : {0.0, 1e-6, 1e-3}) {
    const arma::vec cleaned = without_small_rows(program, Y, noise * max_norm(Y));
    const double gain = dot(program.b, cleaned);
    if (!(gain > 1e-7 * natural_size * norm(cleaned))) continue;
    const arma::vec leftover = program.pull(cleaned) / program.column_norms;
    if (norm(leftover) * natural_size <= gain / ruled_out) {
      return cleaned / program.slack_unit / gain;
    }
  }
  return std::nullopt;
}

std::optional<arma::vec> improving_ray(const ScaledProgram& program, const arma::vec& given) {
  const arma::vec direction = given / program.x_unit;
  const double descent = -dot(program.c, direction);
  const double cost_size = arma::norm(program.c / program.column_norms);
  if (!(descent > 1e-7 * cost_size * arma::norm(direction % program.column_norms)))
    return std::nullopt;
  const arma::vec change = program.image(direction);
  for (const Program::Cone& cone : program.cones) {
    arma::mat block = unpack_symmetric(to_vector(cone.read(change)));
    block.diag() += descent / (ruled_out * cost_size);
    if (!blas::cholesky(cone.order, block.memptr())) return std::nullopt;
  }
  return direction / program.cost_unit / descent;
}

}  // namespace svip::detail::semidefinite
