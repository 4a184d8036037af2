#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace svip::detail {

/// When the penalty is looked at, and how far it may move. The gaps grow, and the changes are
/// finite in number, so the method's proof holds from the last one on.
class PenaltySchedule {
 public:
  /// A factor nearer to 1 than `threshold` is not worth a restart.
  PenaltySchedule(std::int64_t first, double threshold) : next_(first), threshold_(threshold) {}

  bool is_due(std::int64_t iteration) {
    if (iteration < next_ || changes_ >= max_changes) return false;
    next_ = iteration + gap_;
    gap_ += gap_ / 4;
    return true;
  }

  /// The factor to apply, given the one that the iterates suggest: 1 for no change.
  double damp(double suggested) {
    if (!(suggested > threshold_ || suggested * threshold_ < 1.0)) return 1.0;
    const double total = std::clamp(total_ * std::clamp(suggested, 0.1, 10.0), 1e-12, 1e12);
    if (total != total_) ++changes_;
    return total / std::exchange(total_, total);
  }

 private:
  static constexpr int max_changes = 50;

  std::int64_t next_;
  std::int64_t gap_ = 10;
  double threshold_;
  double total_ = 1.0;
  int changes_ = 0;
};

}  // namespace svip::detail
