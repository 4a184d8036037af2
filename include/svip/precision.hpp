#pragma once

#include <armadillo>
#include <string>
#include <variant>
#include <vector>

#include "svip/options.hpp"
#include "svip/summary.hpp"

namespace svip {

/// Minimise <S, K> - log det K + the sum over i != j of A_ij |K_ij|, over positive definite K.
struct GraphicalLasso {
  /// S. If it is not symmetric, it is averaged with its transpose.
  arma::mat covariance{};
  /// A, not negative and in the units of S. A matrix's diagonal is not used, and infinity holds an
  /// entry of K at zero.
  std::variant<double, arma::mat> l1 = 0.0;
  /// Empty, or a name for each variable, used in messages.
  std::vector<std::string> labels{};
};

/// A start or an answer. A start needs only the matrix, but gains most from both.
struct PrecisionPoint {
  /// K, with exact zeros. When the status is `unbounded` it is the certificate: a positive
  /// semidefinite direction along which the objective falls without end.
  arma::mat matrix{};
  /// W, the dual point: positive definite, with the diagonal of S, and within A of S elsewhere.
  arma::mat covariance{};
};

struct PrecisionResult : Summary, PrecisionPoint {
  /// K is exactly symmetric and passed a Cholesky test. Always true when solved.
  bool valid = false;
  /// n + log det W, which no objective is below.
  double lower_bound = 0.0;
  /// The count of groups of variables that were solved apart.
  arma::uword components = 0;
};

/// A sparse inverse of a covariance, by the graphical lasso. Throws InputError for bad input.
[[nodiscard]] PrecisionResult precision(const GraphicalLasso& problem, const Options& options = {},
                                        const PrecisionPoint& start = {});

}  // namespace svip
