// P(u) = centre + (u - centre) min(1, radius / |u - centre|).
#include "sets/block_set.hpp"

namespace svip {
namespace detail {
namespace {

class Ball final : public Projector {
 public:
  Ball(double radius, arma::vec centre) : radius_(radius), centre_(std::move(centre)) {}

  void project(Span u, View /*steps*/) override {
    const View centre = centre_;
    const double length = distance(u, centre);
    if (length <= radius_) return;
    const double shrink = radius_ / length;
    for_entries(u.size(), [=](std::size_t i) { u[i] = centre[i] + shrink * (u[i] - centre[i]); });
  }

  [[nodiscard]] Shape shape() const override {
    return {.extent = radius_ / std::sqrt(static_cast<double>(centre_.n_elem))};
  }

  void state(Statement& statement) const override { statement.keep_in_ball(radius_, centre_); }

  double support(Span h, View /*steps*/) override {
    const double largest = dot(h, centre_) + radius_ * norm(h);
    fill(h, 0.0);
    return largest;
  }

 private:
  double radius_;
  arma::vec centre_;
};

}  // namespace
}  // namespace detail

Set Set::ball(double radius, Values centre) {
  return Set([=, centre = std::move(centre)](const detail::Place& place, detail::BlockSet& block) {
    place.check(radius, "radius", detail::Allowed::nonnegative);
    block.add_projector(place,
                        std::make_unique<detail::Ball>(radius, place.expand(centre, "centre")));
  });
}

}  // namespace svip
