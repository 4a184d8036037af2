#pragma once

#include <armadillo>
#include <string>
#include <vector>

#include "svip/options.hpp"
#include "svip/summary.hpp"

namespace svip {

/// Minimise 1/2 x' P x + q' x + constant subject to l <= A x <= u and lower <= x <= upper.
/// An infinite bound, one of size 1e20 or more, or an empty vector of bounds, is no bound.
struct QuadraticProgram {
  /// Positive semidefinite: whole, or one triangle. Empty for a linear program.
  arma::sp_mat P{};
  arma::vec q{};
  arma::sp_mat A{};
  arma::vec l{};
  arma::vec u{};
  arma::vec lower{};
  arma::vec upper{};
  double constant = 0.0;
  /// Maximise instead; P must then be negative semidefinite.
  bool maximise = false;
  /// Empty, or names for messages and results.
  std::vector<std::string> row_names{};
  std::vector<std::string> column_names{};
};

/// A start or an answer. At a solution P x + q + A' y + z = 0: a multiplier is positive at an upper
/// bound and negative at a lower one (the other way round when maximising).
struct QuadraticPoint {
  arma::vec x{};
  arma::vec y{};  ///< of the rows
  arma::vec z{};  ///< of the bounds on x
};

struct QuadraticResult : Summary, QuadraticPoint {
  /// When infeasible, y and z here have A' y + z = 0, yet y' s + z' x < 0 for all s and x within
  /// their bounds. When unbounded, x here is a ray: from the result's feasible x, it keeps every
  /// constraint, has P x = 0, and improves the objective. Otherwise it is empty.
  QuadraticPoint certificate{};
};

/// Throws InputError for bad input, which includes an objective that is not convex.
[[nodiscard]] QuadraticResult solve(const QuadraticProgram& program, const Options& options = {},
                                    const QuadraticPoint& start = {});

}  // namespace svip
