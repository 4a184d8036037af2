#pragma once

#include "models/calibration/variants/job.hpp"

namespace svip::detail::calibration {

/// Brackets the least amount by which the bounds off the diagonal must widen.
struct Widening {
  double needed = 0.0;
  double enough = 0.0;
  /// The size of the entries that decide it, which its error is relative to.
  double scale = 1.0;
  /// Empty, or a matrix that clears the floor, to rounding, within bounds that are wider by
  /// `enough`.
  arma::mat witness{};
};

/// For any valid matrix. Absent if the diagonal itself is below the floor.
std::optional<Widening> find_least_widening(const Model& model, Job& job);

}  // namespace svip::detail::calibration
