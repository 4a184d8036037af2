#include "methods/termination/drift_watch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace svip::detail {

bool DriftWatch::follow(View point, Run& run) {
  const std::int64_t iteration = run.iterations();
  if (iteration < next_) return false;
  const auto steps = static_cast<double>(iteration - std::exchange(last_, iteration));
  next_ = iteration + std::max<std::int64_t>(10, iteration / 4);
  report_growth(point, run);
  if (checkpoint_.empty()) {
    checkpoint_ = to_vector(point);
    return false;
  }
  const double speed = largest_of(point.size(), [&](std::size_t k) {
    return (point[k] - checkpoint_[k]) / (steps * units_.of_unknown(k));
  });
  const bool is_steady = speed > 0.7 * std::exchange(speed_, speed) && speed < infinity;
  if (is_steady) direction_ = borrow(point) - checkpoint_;
  assign(checkpoint_, point);
  return is_steady;
}

void DriftWatch::report_growth(View point, Run& run) {
  std::shift_left(sizes_.begin(), sizes_.end(), 1);
  const double size = sizes_.back() = largest_of(point.size(), [&](std::size_t k) {
    return units_.is_idle(k) ? 0.0
                             : point[k] / (units_.scale(k) * units_.unknown_sizes(k).greatest);
  });
  // The four windows span a factor of 2.4 in iterations, over which even a cube root gains a third.
  const bool grows = sizes_.front() > 0.0 && size > 1.2 * sizes_.front();
  if (!(size > (grows ? 10.0 : 1e5))) return run.remark({});
  const std::string text = fmt::format(
      "the iterates diverge, and are {:.1e} times as large as the data suggests: the problem may "
      "have no solution",
      size);
  // By 1e30 rounding has swallowed the data, and overflow is next.
  size < 1e30 ? run.remark(text) : run.give_up(text);
}

}  // namespace svip::detail
