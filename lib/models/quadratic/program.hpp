#pragma once

#include <armadillo>

#include "linalg/matrix.hpp"
#include "svip/quadratic.hpp"

namespace svip::detail::quadratic {

/// A checked QuadraticProgram, as a minimisation. Its constraints are the rows of A and then the
/// variables themselves: lower <= C x <= upper with C = [A; I].
struct Program {
  Matrix P;
  arma::vec q;
  double constant = 0.0;
  Matrix A;
  arma::vec lower;
  arma::vec upper;

  [[nodiscard]] std::size_t variables() const { return q.n_elem; }
  [[nodiscard]] std::size_t rows() const { return A.rows(); }
  [[nodiscard]] std::size_t constraints() const { return lower.n_elem; }

  /// out = C x.
  void constrain(View x, Span out) const;
  /// out = C' y.
  void pull(View y, Span out) const;
};

/// x, and a multiplier for each row of C.
struct Iterate {
  arma::vec x;
  arma::vec y;
};

/// Throws InputError for bad input.
Program make_program(const QuadraticProgram& given);

/// The program in the variables x / columns, with its constraints times `rows` and its objective
/// times `cost`, by Ruiz's equilibration.
struct ScaledProgram : Program {
  explicit ScaledProgram(const Program& program);
  [[nodiscard]] Iterate unscaled(const arma::vec& x, const arma::vec& y) const;

  arma::vec column_scale;
  arma::vec constraint_scale;
  double cost_scale = 1.0;
};

}  // namespace svip::detail::quadratic
