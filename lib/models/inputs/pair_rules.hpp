#pragma once

#include <string>
#include <vector>

#include "linalg/vector.hpp"
#include "support/errors.hpp"
#include "svip/inputs.hpp"

namespace svip::detail {

/// All that a list of constraints says of one entry. What it leaves unsaid is NaN.
struct PairRule {
  std::size_t i = 0;
  std::size_t j = 0;
  /// The value that the entry is held at, and the one that it is only drawn to.
  double held = std::numeric_limits<double>::quiet_NaN();
  double view = std::numeric_limits<double>::quiet_NaN();
  double lower = std::numeric_limits<double>::quiet_NaN();
  double upper = std::numeric_limits<double>::quiet_NaN();
  double weight = std::numeric_limits<double>::quiet_NaN();
  /// The last constraint on the pair, as an index into the list.
  std::size_t source = 0;
};

/// Finds the variables, checks each number by itself, and merges the constraints on each pair.
/// `labels` is empty, or names each of `order` variables.
std::vector<PairRule> resolve_constraints(const std::vector<PairConstraint>& constraints,
                                          const std::vector<std::string>& labels,
                                          std::size_t order);

/// The message gives the line and the pair of that constraint, and goes on with `reason`.
[[noreturn]] void reject_constraint(const std::vector<PairConstraint>& constraints,
                                    std::size_t source, const std::string& reason);

/// Whether two numbers differ by more than a saved file's rounding, at their size or at `scale`.
/// False if either is NaN.
bool differ_beyond_rounding(double a, double b, double scale = 0.0);

}  // namespace svip::detail
