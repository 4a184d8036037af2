#include "models/calibration/best_bound.hpp"

#include "models/calibration/repair.hpp"

namespace svip::detail::calibration {

void BestBound::offer(SymmetricMatrix Z, Sign sign, double reach) {
  // Without a reach, an entry with no weight beside a free diagonal leaves no bound at all.
  if (!std::exchange(has_sought_reach_, true) && !model_.element_weight.empty() &&
      model_.upper.diagonal.has_inf()) {
    reach_ = anchor_distance(model_);
  }
  reach_ = std::min(reach_, reach);
  const DualValue dual = dual_function(model_, Z, reach_);
  // Among multipliers that only rounding tells apart, the later one belongs to the later matrix.
  if (!(dual.value + 0.5 * dual.rounding >= dual_)) return;
  dual_ = std::max(dual_, dual.value);
  multiplier_ = std::move(Z);
  sign_ = sign;
}

double BestBound::prove() {
  if (std::exchange(sign_, Sign::certain) == Sign::likely &&
      make_semidefinite(model_, multiplier_)) {
    dual_ = dual_function(model_, multiplier_, reach_).value;
  }
  return as_distance(dual_);
}

double BestBound::record_gap(double distance, Run& run, bool at_rounding) {
  double gap = distance_gap(model_, distance, prove());
  if (gap > run.tolerance()) gap = distance_gap(model_, distance, prove(), at_rounding);
  run.record_gap(gap);
  return gap;
}

void BestBound::forget() {
  multiplier_ = {};
  sign_ = Sign::certain;
  dual_ = -infinity;
}

}  // namespace svip::detail::calibration
