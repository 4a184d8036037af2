#pragma once

#include <armadillo>

#include "linalg/symmetric_matrix.hpp"

namespace svip::detail::calibration {

/// A matrix and its multiplier on the model's scale, in their lower triangles. Each is empty while
/// it is unknown.
struct Estimate {
  SymmetricMatrix matrix{};
  SymmetricMatrix multiplier{};
  /// If a splitting method left it: the forces that its scaling assumed.
  arma::vec forces{};
};

}  // namespace svip::detail::calibration
