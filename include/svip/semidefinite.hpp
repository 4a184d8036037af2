#pragma once

#include <armadillo>
#include <vector>

#include "svip/options.hpp"
#include "svip/summary.hpp"

namespace svip {

/// Minimise c' x subject to x_1 F_1 + ... + x_m F_m - F_0 positive semidefinite, where the F_k are
/// symmetric and block diagonal. The dual maximises <F_0, Y> subject to <F_k, Y> = c_k.
struct SemidefiniteProgram {
  struct BlockShape {
    arma::uword order = 0;
    bool diagonal = false;
  };
  /// One entry of F_matrix, which stands for its mirror image too. `matrix` is 0 for F_0; the other
  /// indices count from 0. Entries at the same place are added.
  struct Entry {
    arma::uword matrix = 0;
    arma::uword block = 0;
    arma::uword row = 0;
    arma::uword column = 0;
    double value = 0.0;
  };

  arma::vec c{};
  std::vector<BlockShape> blocks{};
  std::vector<Entry> entries{};
};

/// A start or an answer.
struct SemidefinitePoint {
  arma::vec x{};
  /// A matrix for each block; a column for a diagonal one.
  std::vector<arma::mat> Y{};
};

struct SemidefiniteResult : Summary, SemidefinitePoint {
  /// When infeasible, Y here is positive semidefinite with <F_k, Y> = 0 and <F_0, Y> = 1. When
  /// unbounded, x here has sum x_k F_k positive semidefinite and c' x = -1, and the result's x is
  /// feasible. Otherwise it is empty.
  SemidefinitePoint certificate{};
};

/// Throws InputError for bad input.
[[nodiscard]] SemidefiniteResult solve(const SemidefiniteProgram& program,
                                       const Options& options = {},
                                       const SemidefinitePoint& start = {});

}  // namespace svip
