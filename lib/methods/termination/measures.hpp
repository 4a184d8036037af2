#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "svip/summary.hpp"

/// The measures behind every `solved`. Each is a ratio of two quantities in the same units.
namespace svip::detail {

/// |error| / scale. No error is 0 on any scale; otherwise NaN, or a scale that is not finite, fails
/// every tolerance.
inline double relative_error(double error, double scale) {
  if (error == 0.0) return 0.0;
  const double ratio = std::abs(error) / scale;
  return std::isfinite(scale) && ratio >= 0.0 ? ratio : std::numeric_limits<double>::infinity();
}

/// A duality gap over the size of the objective. `floor` comes from the data, in the objective's
/// units, and is what is left of the scale where the optimal objective is zero.
inline double relative_gap(double gap, double objective, double floor) {
  return relative_error(gap, std::abs(objective) + floor);
}

inline double largest(const Residuals& residuals) {
  return std::fmax(std::fmax(residuals.primal, residuals.dual), residuals.gap.value_or(0.0));
}

inline Residuals larger_of(const Residuals& first, const Residuals& second) {
  return {std::fmax(first.primal, second.primal), std::fmax(first.dual, second.dual),
          std::max(first.gap, second.gap)};
}

/// A point's residuals under each of the two tests.
struct Measurement {
  Residuals in_the_max_norm{};
  Residuals entry_by_entry{};

  [[nodiscard]] Residuals overall() const { return larger_of(in_the_max_norm, entry_by_entry); }
};

/// Where a large entry cancels, residuals at the tolerance leave the small variables beside it
/// unsettled. So a solve that is cheap goes on to this.
inline double polished_accuracy(double tolerance) {
  return std::min(tolerance, std::max(tolerance * tolerance, 1e-13));
}

inline bool meets(const Residuals& residuals, double tolerance) {
  return residuals.primal <= tolerance && residuals.dual <= tolerance &&
         residuals.gap.value_or(0.0) <= tolerance;
}

}  // namespace svip::detail
