// P(u) = u - normal max(0, normal' u - bound) / |normal|^2.
#include "sets/block_set.hpp"

namespace svip {
namespace detail {
namespace {

class HalfSpace final : public Projector {
 public:
  HalfSpace(arma::vec unit_normal, double bound) : normal_(std::move(unit_normal)), bound_(bound) {}

  void project(Span u) override {
    const double excess = dot(normal_, u) - bound_;
    if (excess > 0.0) add_scaled(u, -excess, normal_);
  }

 private:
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
      detail::reject("{}: the half-space is empty: its normal is zero and its bound is {}",
                     place.field, bound);
    }
  });
}

}  // namespace svip
