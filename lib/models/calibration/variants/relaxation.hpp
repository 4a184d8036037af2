#pragma once

#include "models/calibration/variants/least_widening.hpp"

namespace svip::detail::calibration {

/// The stage of `relax`.
struct Relaxation {
  /// What solves a model whose bounds do not cross.
  Stage stage;
  std::function<std::optional<Widening>(const Model&)> least_widening;
  /// With `decimals`, the finest step of an entry; otherwise 0.
  double step = 0.0;

  CalibrationResult run(const Model& model, const CalibrationPoint& start, Job& job) const;
};

}  // namespace svip::detail::calibration
