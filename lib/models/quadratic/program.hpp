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

  /// The bound that a multiplier of this sign pushes against.
  [[nodiscard]] double pushed_bound(std::size_t i, double multiplier) const {
    return multiplier > 0.0 ? upper[i] : multiplier < 0.0 ? lower[i] : 0.0;
  }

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

}  // namespace svip::detail::quadratic
