#pragma once

#include <armadillo>
#include <vector>

#include "svip/quadratic.hpp"

namespace svip {

/// A cone on consecutive entries of a vector.
struct Cone {
  enum class Kind {
    second_order,  ///< (t, w) with |w| <= t.
    rotated,       ///< (u, v, w) with |w|^2 <= 2 u v and u, v >= 0.
    semidefinite,  ///< A positive semidefinite matrix, laid out as by pack_symmetric.
  };

  Kind kind = Kind::second_order;
  /// Its number of entries, which is n(n+1)/2 for a matrix of order n.
  arma::uword size = 0;
};

/// A quadratic program in which G x + h must also lie in the cones, one after another.
struct ConeProgram {
  std::vector<Cone> cones{};
  arma::sp_mat G{};
  /// Empty for zeros.
  arma::vec h{};
  /// The objective, the linear rows and the bounds.
  QuadraticProgram quadratic{};
};

/// A start or an answer. At a solution P x + q + A' y + z - G' s = 0, with y and z as in a
/// QuadraticPoint, and s in the cones (or -s, when maximising).
struct ConePoint {
  arma::vec x{};
  arma::vec y{};
  arma::vec z{};
  arma::vec s{};
};

struct ConeResult : Summary, ConePoint {
  /// When infeasible, s here is in the cones and A' y + z - G' s = 0, yet y' r + z' x + h' s < 0
  /// for all r and x within their bounds. When unbounded, x here is a ray as in a QuadraticResult,
  /// with G x in the cones. Otherwise it is empty.
  ConePoint certificate{};
};

/// Throws InputError for bad input.
[[nodiscard]] ConeResult solve(const ConeProgram& program, const Options& options = {},
                               const ConePoint& start = {});

}  // namespace svip
