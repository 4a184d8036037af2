#include "methods/forward_step.hpp"

#include <algorithm>
#include <utility>

namespace svip::detail {

ForwardStep::ForwardStep(Inclusion& block, Maps maps, arma::vec diagonal, arma::vec shape)
    : block_(block),
      maps_(std::move(maps)),
      diagonal_(std::move(diagonal)),
      shape_(std::move(shape)),
      centre_value_(block.size(), arma::fill::zeros),
      value_(block.size(), arma::fill::zeros) {}

void ForwardStep::set_penalty(double rho) {
  rho_ = rho;
  rebuild_metric();
}

void ForwardStep::set_shape(arma::vec shape) {
  shape_ = std::move(shape);
  rebuild_metric();
}

void ForwardStep::rebuild_metric() {
  metric_ = rho_ * diagonal_ + weight_ * shape_;
  maps_.admit(metric_);
}

const Direction& ForwardStep::take(View centre, View force, Span u) {
  if (block_.needs_points_in_set()) {
    assign(u, centre);
    block_.project(u);
    maps_.evaluate(u, centre_value_);
  } else {
    maps_.evaluate(centre, centre_value_);
  }
  for (;;) {
    for_entries(u.size(),
                [=, metric = metric_.memptr(), value = centre_value_.memptr()](std::size_t i) {
                  u[i] = metric[i] * centre[i] + force[i] - value[i];
                });
    maps_.resolve(metric_, u);
    maps_.evaluate(u, value_);
    const double strain = measure(centre, u);
    if (strain <= 1.0) {
      worst_strain_ = std::max(worst_strain_, strain);
      return direction_;
    }
    weight_ *= std::clamp(1.1 * strain, 1.25, 10.0);
    if (!(weight_ < 1e100)) {
      throw NumericalFailure(block_.name() +
                             ".operator: no step is short enough; the map must be continuous");
    }
    rebuild_metric();
    changed_ = true;
  }
}

double ForwardStep::measure(View centre, View u) {
  const View metric = metric_;
  const View shape = shape_;
  const View centre_value = centre_value_;
  const View value = value_;
  const Span d = value_;
  const auto [delta2, product, error2, shaped2, point2] =
      sum_entries<5>(u.size(), [=](std::size_t i) {
        const double delta = centre[i] - u[i];
        const double error = centre_value[i] - value[i];
        const double scaled_error = error / metric[i];
        d[i] = delta - scaled_error;
        return std::array{metric[i] * delta * delta, delta * error, error * scaled_error,
                          shape[i] * delta * delta, metric[i] * u[i] * u[i]};
      });
  if (!std::isfinite(delta2 + error2)) throw NumericalFailure("the iterates are no longer finite");
  direction_ = {d, delta2, product, delta2 - 2.0 * product + error2};
  if (error2 <= square(4.0 * epsilon) * point2) return 0.0;  // rounding, not the map
  return std::max(product > 0.0 ? product / (0.7 * weight_ * shaped2) : 0.0,
                  std::sqrt(error2 / delta2) / 0.9);
}

bool ForwardStep::take_metric_change() {
  return std::exchange(changed_, false);
}

bool ForwardStep::relax() {
  const double strain = std::exchange(worst_strain_, 0.0);
  if (strain > 0.55 || strain == 0.0) return false;
  weight_ *= std::max(1.5 * strain, 0.01);
  rebuild_metric();
  return true;
}

}  // namespace svip::detail
