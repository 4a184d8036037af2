#pragma once

#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "io/input_file.hpp"

namespace svip::cli {

/// The text of --lower or --upper, unless it names a file.
std::optional<double> bound_number(const std::string& text);

/// Everything that the flags of `calibrate` name, read and matched by label. Its square matrices
/// are this process's columns.
struct CalibrationInputs {
  /// `opened` is null, or the input, still unread.
  CalibrationInputs(const CalibrateFlags& flags, const detail::Backend& backend,
                    detail::InputFile* opened);

  Calibration problem;
  CalibrationPoint start;
  /// The labels of the matrix; its values are in the problem.
  detail::Table table;
  std::vector<std::string> warnings;
};

}  // namespace svip::cli
