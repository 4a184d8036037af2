// Outside the cone and its polar, P(t, v) = (t + |v|) / 2 * (1, v / |v|).
#include "sets/second_order_cone.hpp"

#include "sets/block_set.hpp"

namespace svip {
namespace detail {
namespace {

class SecondOrderCone final : public ConeProjector {
 public:
  void project(Span u, View /*steps*/) override { project_on_second_order_cone(u, false); }
  void state(Statement& statement) const override {
    statement.keep_in_cone(Cone::Kind::second_order);
  }
};

class RotatedCone final : public ConeProjector {
 public:
  void project(Span u, View steps) override {
    with_equal_steps(u, steps, [&] { project_on_second_order_cone(u, true); });
  }
  [[nodiscard]] Tie tie() const override { return Tie::hyperbolic; }
};

}  // namespace

void project_on_second_order_cone(Span u, bool is_rotated) {
  if (is_rotated) {
    if (u[0] + u[1] >= 0.0 && 2.0 * u[0] * u[1] >= dot(u.subspan(2), u.subspan(2))) return;
    turn(u[0], u[1]);
    project_on_second_order_cone(u, false);
    return turn(u[0], u[1]);
  }
  const Span v = u.subspan(1);
  const double length = norm(v);
  if (length <= u[0]) return;
  if (length <= -u[0]) return fill(u, 0.0);
  u[0] = 0.5 * (u[0] + length);
  for_entries(v.size(), [v, shrink = u[0] / length](std::size_t i) { v[i] *= shrink; });
}

Set rotated_cone() {
  return BlockSet::make_set([](const Place& place, BlockSet& block) {
    block.add_projector(place, std::make_unique<RotatedCone>());
  });
}

}  // namespace detail

Set Set::second_order_cone() {
  return Set([](const detail::Place& place, detail::BlockSet& block) {
    block.add_projector(place, std::make_unique<detail::SecondOrderCone>());
  });
}

}  // namespace svip
