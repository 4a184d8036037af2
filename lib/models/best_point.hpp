#pragma once

#include <algorithm>
#include <utility>

#include "linalg/vector.hpp"
#include "svip/summary.hpp"

namespace svip::detail {

inline double worst_of(const Residuals& residuals) {
  return std::max({residuals.primal, residuals.dual, residuals.gap.value_or(0.0)});
}

/// The point with the smallest residuals so far.
template <class Iterate>
struct BestPoint {
  Iterate point;
  Residuals residuals{};

  void offer(const Iterate& other, const Residuals& its_residuals) {
    if (!(worst_of(its_residuals) < worst_of(residuals))) return;
    point = other;
    residuals = its_residuals;
  }
};

/// Tells when Newton steps have stopped getting anywhere.
class StallWatch {
 public:
  explicit StallWatch(int patience) : patience_(patience) {}

  /// True once no residual has fallen by a fifth for `patience` steps.
  bool has_stalled(const Residuals& residuals) {
    ++idle_;
    const std::array now{residuals.primal, residuals.dual, residuals.gap.value_or(0.0)};
    for (std::size_t k = 0; k < now.size(); ++k) {
      // Progress in a residual that is far ahead of the others is none.
      if (!(now[k] < 0.8 * marks_[k])) continue;
      if (marks_[k] > 1e-8 * worst_of(residuals)) idle_ = 0;
      marks_[k] = now[k];
    }
    return idle_ >= patience_;
  }

 private:
  int patience_;
  int idle_ = 0;
  std::array<double, 3> marks_{infinity, infinity, infinity};
};

}  // namespace svip::detail
