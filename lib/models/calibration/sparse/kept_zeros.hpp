#pragma once

#include "models/calibration/best_bound.hpp"
#include "models/calibration/finding.hpp"
#include "models/calibration/sparse/sparse_route.hpp"

namespace svip::detail::calibration {

/// The sparse route for a dense model on one process, most of whose entries are held at zero.
class KeptZeros {
 public:
  /// Absent unless that route is likely to be the quicker one.
  static std::optional<KeptZeros> if_quicker(const Model& model);

  /// Once. It may drop the default floor, and may leave the finding open for a dense route. Only a
  /// multiplier that the user gave is of any use to it.
  Finding solve(Model& model, Estimate start, bool is_multiplier_given, Run& run, BestBound& bound);

 private:
  explicit KeptZeros(SparseModel sparse) : sparse_(std::move(sparse)), plan_(sparse_) {}

  [[nodiscard]] Estimate to_dense(const SparseEstimate& estimate) const;

  SparseModel sparse_;  // `kept` has the dense model's index of each variable
  SparsePlan plan_;
};

}  // namespace svip::detail::calibration
