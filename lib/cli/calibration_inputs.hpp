#pragma once

#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "io/input_file.hpp"
#include "io/side_table.hpp"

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

/// Gives a dense or sparse problem its bounds, fixed entries and weights, by read(path, role).
template <class Read, class Problem>
void read_side_tables(const CalibrateFlags& flags, const Read& read, Problem& problem) {
  const auto bound = [&](const std::string& text) -> typename Problem::Bound {
    if (const std::optional<double> number = bound_number(text)) return *number;
    return read(text, detail::SideRole::bound);
  };
  if (!flags.lower.empty()) problem.lower = bound(flags.lower);
  if (!flags.upper.empty()) problem.upper = bound(flags.upper);
  if (!flags.fixed.empty()) problem.fixed = read(flags.fixed, detail::SideRole::fixed);
  if (!flags.weights.empty()) problem.weights = read(flags.weights, detail::SideRole::weights);
}

}  // namespace svip::cli
