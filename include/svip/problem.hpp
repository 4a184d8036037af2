#pragma once

#include <armadillo>

#include "svip/linear_map.hpp"
#include "svip/operator.hpp"
#include "svip/set.hpp"

namespace svip {

/// One of the two groups of variables, with its monotone map and its set.
struct Block {
  arma::uword size = 0;
  Operator op{};
  Set set{};
};

/// Find x in X, y in Y and lambda such that Ax + By = b and, for all x' in X and y' in Y,
///
///     (x' - x)' (f(x) - A' lambda) >= 0,    (y' - y)' (g(y) - B' lambda) >= 0.
///
/// The y block and the constraints may be left out.
struct Problem {
  Block x{};
  Block y{};
  LinearMap A{};
  LinearMap B{};
  arma::vec b{};
};

/// A start or an answer. In a start, an empty vector stands for zeros.
struct Point {
  arma::vec x{};
  arma::vec y{};
  arma::vec lambda{};
};

}  // namespace svip
