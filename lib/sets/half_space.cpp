// P(u) = u - T normal max(0, normal' u - bound) / (normal' T normal), with T = diag(steps).
#include "sets/block_set.hpp"

namespace svip {
namespace detail {
namespace {

class HalfSpace final : public Projector {
 public:
  HalfSpace(arma::vec unit_normal, double bound) : normal_(std::move(unit_normal)), bound_(bound) {}

  void project(Span u, View steps) override { project_below(bound_, u, steps); }
  [[nodiscard]] Tie tie() const override { return Tie::none; }
  [[nodiscard]] Shape shape() const override { return {.normal = normal_, .bound = bound_}; }
  void state(Statement& statement) const override { statement.add_row(normal_, -infinity, bound_); }
  void recede(Span d, View steps) override { project_below(0.0, d, steps); }

  double support(Span h, View steps) override {
    const double along =
        sum_of(h.size(), [&](std::size_t i) { return normal_[i] * steps[i] * h[i]; });
    const double multiple = std::max(0.0, along / weight(steps));
    add_scaled(h, -multiple, normal_);
    return multiple * bound_;
  }

 private:
  [[nodiscard]] double weight(View steps) const {
    return sum_of(steps.size(), [&](std::size_t i) { return steps[i] * square(normal_[i]); });
  }

  void project_below(double bound, Span u, View steps) const {
    const double excess = dot(normal_, u) - bound;
    if (!(excess > 0.0)) return;
    if (steps.empty()) return add_scaled(u, -excess, normal_);
    for_entries(u.size(), [=, normal = normal_.memptr(), push = excess / weight(steps)](
                              std::size_t i) { u[i] -= push * steps[i] * normal[i]; });
  }

  arma::vec normal_;
  double bound_;
};

}  // namespace
}  // namespace detail

Set Set::half_space(Values normal, double bound) {
  return Set([=, normal = std::move(normal)](const detail::Place& place, detail::BlockSet& block) {
    place.check(bound, "bound", detail::Allowed::finite);
    const arma::vec direction = place.expand(normal, "normal");
    const double length = arma::norm(direction);
    if (length > 0.0) {
      block.add_projector(place,
                          std::make_unique<detail::HalfSpace>(direction / length, bound / length));
    } else if (bound < 0.0) {
      detail::reject(detail::in_field(place.field),
                     "the half-space is empty: its normal is zero and its bound is {}", bound);
    }
  });
}

}  // namespace svip
