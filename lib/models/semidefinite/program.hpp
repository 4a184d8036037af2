#pragma once

#include <armadillo>
#include <vector>

#include "linalg/matrix.hpp"
#include "sets/place.hpp"
#include "svip/semidefinite.hpp"
#include "svip/set.hpp"

namespace svip::detail::semidefinite {

/// Throws InputError for a bad program, or bad blocks of a start's Y.
void check_program(const SemidefiniteProgram& given, const std::vector<arma::mat>& blocks);

/// A checked SemidefiniteProgram: min c' x with A x - b in the cone, where column k of A is F_k,
/// and b is F_0, packed block after block. Each entry of a diagonal block is a cone of order 1.
struct Program {
  struct Cone : Range {
    std::size_t order = 0;
  };

  explicit Program(const SemidefiniteProgram& given);

  /// Replaces A and its column norms.
  void set_matrix(Matrix matrix);

  /// Between the user's blocks and a packed vector; no blocks stand for zero.
  [[nodiscard]] arma::vec pack(const std::vector<arma::mat>& blocks) const;
  [[nodiscard]] std::vector<arma::mat> unpack(const arma::vec& packed) const;
  [[nodiscard]] Set cone() const;
  [[nodiscard]] arma::vec image(const arma::vec& x) const;
  /// A' Y.
  [[nodiscard]] arma::vec pull(const arma::vec& Y) const;

  std::vector<SemidefiniteProgram::BlockShape> shapes;
  std::vector<Range> places;  ///< of the shapes
  std::vector<Cone> cones;
  arma::vec c;
  Matrix A;
  arma::vec b;
  arma::vec column_norms;  ///< |F_k|_F, or 1 for a zero matrix
};

struct Iterate {
  arma::vec x;
  arma::vec Y;  ///< packed
};

}  // namespace svip::detail::semidefinite
