#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>

namespace svip::detail {

/// How many more iterations a method needs, if it goes on at the rate of the second half of its
/// run.
class Forecast {
 public:
  explicit Forecast(double tolerance) : tolerance_(tolerance) {}

  /// Takes the latest error, after `count` iterations.
  double remaining(std::int64_t count, double error) {
    const Mark now{static_cast<double>(count), least_error_ = std::fmin(least_error_, error)};
    // The marks are a factor of 2^(1/3) apart, so the oldest is about half-way back.
    if (now.count >= 1.26 * marks_.back().count) {
      std::shift_left(marks_.begin(), marks_.end(), 1);
      marks_.back() = now;
    }
    const double gained = std::log(marks_.front().error / now.error);
    const double needed = std::max(1.0, std::log(now.error / tolerance_));
    return gained > 0.0 ? (now.count - marks_.front().count) * needed / gained : never;
  }

 private:
  static constexpr double never = std::numeric_limits<double>::infinity();
  struct Mark {
    double count = 0.0;
    double error = never;
  };

  double tolerance_;
  double least_error_ = never;
  std::array<Mark, 4> marks_{};
};

}  // namespace svip::detail
