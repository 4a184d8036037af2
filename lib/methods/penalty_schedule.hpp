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
  /// How soon one look follows another. A brisk schedule is for iterations that are dear beside a
  /// change, and a hasty one looks at every second iteration at first.
  enum class Pace { steady, brisk, hasty };

  /// A factor nearer to 1 than `threshold` is not worth a restart.
  PenaltySchedule(std::int64_t first, double threshold, Pace pace = Pace::steady)
      : next_(first),
        gap_(pace == Pace::hasty   ? 2
             : pace == Pace::brisk ? 4
                                   : 10),
        threshold_(threshold),
        pace_(pace) {}

  bool is_due(std::int64_t iteration) {
    if (iteration < next_ || changes_ >= max_changes) return false;
    next_ = iteration + gap_;
    if (pace_ != Pace::hasty || ++looks_ > hasty_looks)
      gap_ += std::max<std::int64_t>(1, gap_ / (pace_ == Pace::brisk ? 2 : 4));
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
  /// Half the changes are left for a long run.
  static constexpr int hasty_looks = max_changes / 2;

  std::int64_t next_;
  std::int64_t gap_;
  double threshold_;
  Pace pace_;
  int looks_ = 0;
  double total_ = 1.0;
  int changes_ = 0;
};

}  // namespace svip::detail
