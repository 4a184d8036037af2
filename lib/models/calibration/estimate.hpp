#pragma once

#include <armadillo>

namespace svip::detail::calibration {

/// A matrix and its multiplier on the model's scale, in their lower triangles. Each is empty while
/// it is unknown.
struct Estimate {
  arma::mat matrix{};
  arma::mat multiplier{};
  /// If a splitting method left it: the forces that its scaling assumed.
  arma::vec forces{};
};

}  // namespace svip::detail::calibration
