// Outside the cone and its polar, P(t, v) = (t + |v|) / 2 * (1, v / |v|).
#include "sets/block_set.hpp"

namespace svip {
namespace detail {
namespace {

class SecondOrderCone final : public ConeProjector {
 public:
  void project(Span u, View /*steps*/) override {
    const Span v = u.subspan(1);
    const double length = norm(v);
    if (length <= u[0]) return;
    if (length <= -u[0]) return fill(u, 0.0);
    u[0] = 0.5 * (u[0] + length);
    for_entries(v.size(), [v, shrink = u[0] / length](std::size_t i) { v[i] *= shrink; });
  }
};

}  // namespace
}  // namespace detail

Set Set::second_order_cone() {
  return Set([](const detail::Place& place, detail::BlockSet& block) {
    block.add_projector(place, std::make_unique<detail::SecondOrderCone>());
  });
}

}  // namespace svip
