#pragma once

#include <armadillo>
#include <array>
#include <cstdint>

#include "methods/run.hpp"
#include "methods/scaling/units.hpp"

namespace svip::detail {

/// Follows the iterates over windows of growing length. With nothing to converge to, they move at a
/// steady speed, and their direction tends to a proof of that.
class DriftWatch {
 public:
  explicit DriftWatch(const Units& units) : units_(units) {}

  /// Takes the latest point. If the iterates have grown far beyond the data, the message of a limit
  /// will say so. True at the end of a window in which they did not slow down; direction() is then
  /// their move.
  bool follow(View point, Run& run);
  [[nodiscard]] View direction() const { return direction_; }

 private:
  void report_growth(View point, Run& run);

  const Units& units_;
  std::int64_t next_ = 20;
  std::int64_t last_ = 0;
  double speed_ = infinity;
  /// At the ends of the latest windows, as multiples of the greatest size that the data forces.
  std::array<double, 5> sizes_{};
  arma::vec checkpoint_;
  arma::vec direction_;
};

}  // namespace svip::detail
