#include "models/semidefinite/optimality.hpp"

#include "linalg/blas.hpp"
#include "linalg/packed.hpp"

namespace svip::detail::semidefinite {
namespace {

/// A certificate rules out every solution up to the reciprocal of this times the natural size.
constexpr double certificate_accuracy = 1e-10;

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

Residuals measure(const Program& program, const Iterate& point, const arma::vec& slack) {
  const arma::vec primal_error = program.image(point.x) - program.b - slack;
  const arma::vec dual_error = program.pull(point.Y) - program.c;
  const double objective = dot(program.c, point.x);
  const double dual_objective = dot(program.b, point.Y);
  // Infeasibility can cancel <S, Y> in the difference of the objectives, so both must be small.
  const double gap = std::max(std::abs(objective - dual_objective), std::abs(dot(point.Y, slack)));
  if (!std::isfinite(gap)) return {.gap = infinity};
  return {norm(primal_error) / (1.0 + max_norm(program.b)),
          max_norm(dual_error) / (1.0 + max_norm(program.c)),
          gap / (1.0 + std::abs(objective) + std::abs(dual_objective))};
}

std::optional<arma::vec> farkas_certificate(const Program& program, const arma::vec& Y) {
  if (!(dot(program.b, Y) > 0.0)) return std::nullopt;
  for (const double noise : {0.0, 1e-6, 1e-3}) {
    const arma::vec cleaned = without_small_rows(program, Y, noise * max_norm(Y));
    const double gain = dot(program.b, cleaned);
    if (!(gain > 1e-7 * norm(program.b) * norm(cleaned))) continue;
    const arma::vec leftover = program.pull(cleaned) / program.column_norms;
    if (norm(leftover) * norm(program.b) <= certificate_accuracy * gain) return cleaned / gain;
  }
  return std::nullopt;
}

std::optional<arma::vec> improving_ray(const Program& program, const arma::vec& direction) {
  const double descent = -dot(program.c, direction);
  const double cost_size = arma::norm(program.c / program.column_norms);
  if (!(descent > 1e-7 * cost_size * arma::norm(direction % program.column_norms)))
    return std::nullopt;
  const arma::vec change = program.image(direction);
  for (const Program::Cone& cone : program.cones) {
    arma::mat block = unpack_symmetric(to_vector(cone.read(change)));
    block.diag() += certificate_accuracy * descent / cost_size;
    if (!blas::cholesky(cone.order, block.memptr())) return std::nullopt;
  }
  return direction / descent;
}

}  // namespace svip::detail::semidefinite
