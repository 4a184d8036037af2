#include "methods/termination/stall_watch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace svip::detail {

bool StallWatch::has_stalled(std::int64_t iteration, double error) {
  // Even an error like 1 / sqrt(k) falls by a tenth while k grows by a quarter.
  constexpr double progress = 0.9;
  // Acceleration takes about this long to recover from a restart.
  constexpr std::int64_t least_patience = 30;

  least_error_ = std::fmin(least_error_, error);
  if (least_error_ < progress * error_at_progress_) {
    error_at_progress_ = least_error_;
    iteration_of_progress_ = iteration;
  }
  const std::int64_t patience = std::max(least_patience, iteration_of_progress_ / 4);
  // A run that has left the level of rounding again has other work to do.
  return error <= rounding_ && iteration - iteration_of_progress_ > patience;
}

std::string out_of_reach(double tolerance, double reached) {
  return fmt::format("rounding puts the tolerance {} out of reach: progress stopped at {:.2g}",
                     tolerance, reached);
}

}  // namespace svip::detail
