#pragma once

#include <string>
#include <vector>

#include "cli/commands.hpp"

namespace svip::cli {

/// Everything that the flags of `calibrate` name, read and matched by label. Its square matrices
/// are this process's columns.
struct CalibrationInputs {
  CalibrationInputs(const CalibrateFlags& flags, const detail::Backend& backend);

  Calibration problem;
  CalibrationPoint start;
  /// The labels of the matrix; its values are in the problem.
  detail::Table table;
  std::vector<std::string> warnings;
};

}  // namespace svip::cli
