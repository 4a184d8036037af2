#include "models/quadratic/auxiliary.hpp"

#include "linalg/sparse_assembly.hpp"

namespace svip::detail::quadratic {

Program least_violation_program(const Program& program) {
  const std::size_t n = program.variables();
  const std::size_t m = program.rows();
  SparseAssembly rows;
  rows.add(program.A, 0, 0);
  rows.add(Matrix(1.0, m, m), 0, n);
  rows.add(Matrix(-1.0, m, m), 0, n + m);
  return {.P = Matrix(0.0, n + 2 * m, n + 2 * m),
          .q = arma::join_cols(arma::zeros(n), arma::ones(2 * m)),
          .A = rows.to_matrix(m, n + 2 * m),
          .lower = arma::join_cols(program.lower, arma::zeros(2 * m)),
          .upper = arma::join_cols(program.upper, arma::vec(2 * m, arma::fill::value(infinity)))};
}

Program steepest_ray_program(const Program& program) {
  const std::size_t n = program.variables();
  const std::size_t m = program.rows();
  SparseAssembly rows;
  rows.add(program.P, 0, 0);
  rows.add(program.A, n, 0);
  const auto recession = [&](arma::vec bounds) {
    bounds(arma::find_finite(bounds)).zeros();
    bounds.tail(n) = arma::clamp(bounds.tail(n), -1.0, 1.0);
    return arma::vec(arma::join_cols(arma::zeros(n), bounds));
  };
  return {.P = Matrix(0.0, n, n),
          .q = program.q,
          .A = rows.to_matrix(n + m, n),
          .lower = recession(program.lower),
          .upper = recession(program.upper)};
}

}  // namespace svip::detail::quadratic
