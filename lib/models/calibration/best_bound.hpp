#pragma once

#include <armadillo>

#include "methods/run.hpp"
#include "models/calibration/certificate.hpp"

namespace svip::detail::calibration {

/// The best lower bound on the distance that a solve has seen, and the multiplier that proves it.
/// It holds for one floor.
class BestBound {
 public:
  enum class Sign { certain, likely };

  explicit BestBound(const Model& model) : model_(model) {}

  /// Z is read in its lower triangle. One that is only `likely` to be positive semidefinite is
  /// checked before it counts. `reach` is the distance of a valid matrix, if one is known.
  void offer(SymmetricMatrix Z, Sign sign, double reach = infinity);
  /// The multiplier of the bound; empty if there has been no offer.
  [[nodiscard]] const SymmetricMatrix& multiplier() const { return multiplier_; }
  /// The bound; 0 if there has been no offer.
  double prove();
  /// Adds the gap of a matrix at this distance to the run's residuals, and returns it. Being
  /// `at_rounding` counts only if the tolerance is missed without it.
  double record_gap(double distance, Run& run, bool at_rounding = false);
  /// Gives up the multiplier, once the bound is proved.
  SymmetricMatrix release() { return std::move(multiplier_); }
  void forget();

 private:
  const Model& model_;
  SymmetricMatrix multiplier_;
  Sign sign_ = Sign::certain;
  double dual_ = -infinity;
  double reach_ = infinity;
  bool has_sought_reach_ = false;
};

}  // namespace svip::detail::calibration
