#include "operators/monotonicity_watch.hpp"

#include <utility>

#include "linalg/definiteness.hpp"
#include "support/errors.hpp"

namespace svip::detail {

MonotonicityWatch::MonotonicityWatch(std::size_t size, std::string field)
    : field_(std::move(field)),
      last_point_(size, arma::fill::zeros),
      last_value_(size, arma::fill::zeros) {}

void MonotonicityWatch::observe(View u, View value, double value_noise) {
  const Span last_point = last_point_;
  const Span last_value = last_value_;
  const auto [product, step2, change2, point2, value2] =
      sum_entries<5>(u.size(), [=](std::size_t i) {
        const double step = u[i] - std::exchange(last_point[i], u[i]);
        const double change = value[i] - std::exchange(last_value[i], value[i]);
        return std::array{step * change, step * step, change * change, u[i] * u[i],
                          value[i] * value[i]};
      });
  if (!std::isfinite(value2)) {
    has_last_ = false;
    throw NumericalFailure(field_ + " returned NaN or infinity");
  }
  const double noise = value_noise + std::exchange(last_noise_, value_noise);
  // Points that agree to seven digits say more about rounding than about the map.
  if (!std::exchange(has_last_, true) || step2 <= 1e-14 * point2) return;
  const double step = std::sqrt(step2);
  const double slope = std::sqrt(change2) / step;
  lipschitz_ = std::max(lipschitz_, slope);
  const double rounding = noise + 1e-12 * (lipschitz_ * std::sqrt(point2) + std::sqrt(value2));
  if (product < -step * (monotonicity_slack * slope * step + rounding)) {
    throw NumericalFailure(
        fmt::format("{} is not monotone: (u - v)'(f(u) - f(v)) = {:.3g} at two points {:.3g} apart",
                    field_, product, step));
  }
}

}  // namespace svip::detail
