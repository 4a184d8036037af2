#pragma once

#include <string>
#include <vector>

#include "models/calibration/statement.hpp"

namespace svip::detail::calibration {

/// Adds a warning for each sign that a checked problem is not the one that was meant: a covariance
/// or percentages given as correlations, a slip in one entry, or bounds in the wrong units.
void warn_of_likely_mistakes(const Statement& statement, std::vector<std::string>& warnings);

}  // namespace svip::detail::calibration
