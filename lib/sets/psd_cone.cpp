// P(U) keeps the positive eigenvalues of U.
#include "linalg/psd_projection.hpp"
#include "sets/block_set.hpp"

namespace svip {
namespace detail {
namespace {

class PsdCone final : public ConeProjector {
 public:
  explicit PsdCone(std::size_t order) : projection_(order) {}
  void project(Span u, View steps) override {
    with_equal_steps(u, steps, [&] { projection_.project(u); });
  }
  [[nodiscard]] Tie tie() const override { return Tie::congruent; }
  void state(Statement& statement) const override {
    statement.keep_in_cone(Cone::Kind::semidefinite);
  }

 private:
  PsdProjection projection_;
};

}  // namespace
}  // namespace detail

Set Set::psd_cone() {
  return Set([](const detail::Place& place, detail::BlockSet& block) {
    block.add_projector(place, std::make_unique<detail::PsdCone>(place.matrix_order()));
  });
}

}  // namespace svip
