#pragma once

#include <string>
#include <vector>

#include "cli/commands.hpp"

namespace svip::cli {

/// Everything that the flags of `calibrate` name, read and matched by label.
struct CalibrationInputs {
  explicit CalibrationInputs(const CalibrateFlags& flags);

  Calibration problem;
  CalibrationPoint start;
  /// The labels of the matrix; its values are in the problem.
  detail::Table layout;
  std::vector<std::string> warnings;
};

}  // namespace svip::cli
