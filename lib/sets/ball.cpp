// P(u) = centre + (u - centre) min(1, radius / |u - centre|).
#include "sets/block_set.hpp"

namespace svip {
namespace detail {
namespace {

class Ball final : public Projector {
 public:
  Ball(double radius, arma::vec centre) : radius_(radius), centre_(std::move(centre)) {}

  void project(Span u) override {
    const View centre = centre_;
    const double length = distance(u, centre);
    if (length <= radius_) return;
    const double shrink = radius_ / length;
    for_entries(u.size(), [=](std::size_t i) { u[i] = centre[i] + shrink * (u[i] - centre[i]); });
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
