#pragma once

#include <armadillo>
#include <cstdint>

#include "linalg/matrix.hpp"
#include "svip/problem.hpp"

/// Seeded test problems. docs/command.md defines each.
namespace svip::detail {

/// The paper's instance, made symmetric. Clipping alone solves it.
arma::mat uniform_matrix(std::size_t n, std::uint64_t seed);
/// Entries in (-1, 1) with a unit diagonal: both the cone and the bounds bind.
arma::mat signed_matrix(std::size_t n, std::uint64_t seed);
/// Pairwise correlations of returns from a factor model, with missing observations.
arma::mat factor_matrix(std::size_t n, std::uint64_t seed);

/// f(x) = M x + q on [0, 1]^n, with A x + y = b and y >= 0, built around a known solution.
struct PlantedProblem {
  enum class Rows {
    independent,  ///< each row of A has a variable of its own, which is inside its bounds
    dependent,    ///< rows are random, so some active ones touch hardly any such variable
  };

  PlantedProblem(std::size_t n, std::uint64_t seed, Rows kind = Rows::independent);
  [[nodiscard]] Problem problem() const;

  Matrix M;
  arma::vec q;
  Matrix A;
  arma::vec b;
  Point solution;
};

/// min 1/2 |x - image|^2 + weight |D x|_1, where D takes differences of neighbouring pixels.
struct DenoisingProblem {
  static constexpr double weight = 0.1;

  DenoisingProblem(std::size_t side, std::uint64_t seed);
  [[nodiscard]] Problem problem() const;

  arma::vec image;
  Matrix D;
};

}  // namespace svip::detail
