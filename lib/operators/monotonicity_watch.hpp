#pragma once

#include <armadillo>
#include <string>

#include "linalg/vector.hpp"

namespace svip::detail {

/// Checks (u - v)' (f(u) - f(v)) >= 0 on successive points of a map that cannot be checked ahead.
class MonotonicityWatch {
 public:
  MonotonicityWatch(std::size_t size, std::string field);

  /// Throws NumericalFailure if the value is not finite or the pair is not monotone.
  /// `value_noise` is the size of any rounding error in the value beyond the usual.
  void observe(View u, View value, double value_noise = 0.0);

 private:
  std::string field_;
  arma::vec last_point_;
  arma::vec last_value_;
  bool has_last_ = false;
  double last_noise_ = 0.0;
  double lipschitz_ = 0.0;  // the steepest slope seen
};

}  // namespace svip::detail
