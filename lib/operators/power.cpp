// u -> scale sign(u) |u|^exponent, entry by entry.
#include "operators/block_operator.hpp"

namespace svip {
namespace detail {
namespace {

/// The root r >= 0 of r + c r^p = v, for v >= 0.
double power_root(double v, double c, double p) {
  if (v == 0.0 || c == 0.0) return v;
  // In t = log r the equation is convex, so Newton's method falls to the root from any upper bound.
  double r = std::min(v, std::pow(v / c, 1.0 / p));
  for (int step = 0; step < 100 && r > 0.0; ++step) {
    const double term = c * std::pow(r, p);
    const double decrease = (r + term - v) / (r + p * term);
    r *= std::exp(-decrease);
    if (decrease < 1e-9) break;  // the next error is its square
  }
  return r;
}

class Power final : public MonotoneMap {
 public:
  Power(arma::vec scale, arma::vec exponent)
      : MonotoneMap({.has_values = true, .has_resolvent = true, .tie = Tie::none, .curves = true}),
        scale_(std::move(scale)),
        exponent_(std::move(exponent)) {}

  void evaluate(View u, Span value) override {
    for_entries(u.size(), [&](std::size_t i) {
      value[i] = std::copysign(scale_[i] * std::pow(std::abs(u[i]), exponent_[i]), u[i]);
    });
  }

  void resolve(Span u, View steps) override {
    for_entries(u.size(), [&](std::size_t i) {
      u[i] = std::copysign(power_root(std::abs(u[i]), steps[i] * scale_[i], exponent_[i]), u[i]);
    });
  }

  std::optional<double> potential(View u) override {
    return sum_of(u.size(), [&](std::size_t i) {
      return scale_[i] * std::pow(std::abs(u[i]), exponent_[i] + 1.0) / (exponent_[i] + 1.0);
    });
  }

  void estimate_curvature(const Expected& expected, View offset, Span curvature) const override {
    for (std::size_t i = 0; i < offset.size(); ++i) {
      if (scale_[i] == 0.0) continue;
      const double force = offset[i] != 0.0 ? std::abs(offset[i]) : expected.force[i];
      double size = std::pow(force / scale_[i], 1.0 / exponent_[i]);
      if (size == 0.0 || (expected.size[i] > 0.0 && expected.size[i] < size))
        size = expected.size[i];
      size = std::max(size, expected.least_size[i]);
      if (size > 0.0) curvature[i] = scale_[i] * std::pow(size, exponent_[i] - 1.0);
    }
  }

 private:
  arma::vec scale_;
  arma::vec exponent_;
};

}  // namespace
}  // namespace detail

Operator Operator::power(Values scale, Values exponent, Values offset) {
  return Operator(
      [scale = std::move(scale), exponent = std::move(exponent), offset = std::move(offset)](
          const detail::Place& place, detail::BlockOperator& block) {
        block.add_offset(place, place.expand(offset, "offset"));
        block.add_map(place, std::make_unique<detail::Power>(
                                 place.expand(scale, "scale", detail::Allowed::nonnegative),
                                 place.expand(exponent, "exponent", detail::Allowed::positive)));
      });
}

}  // namespace svip
