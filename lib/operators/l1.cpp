// The resolvent of sum weight_i |u_i| moves each entry towards zero by step * weight.
#include "operators/block_operator.hpp"

namespace svip {
namespace detail {
namespace {

class L1 final : public MonotoneMap {
 public:
  explicit L1(arma::vec weight)
      : MonotoneMap({.has_resolvent = true, .tie = Tie::none}), weight_(std::move(weight)) {}

  void resolve(Span u, View steps) override {
    for_entries(u.size(), [=, weight = weight_.memptr()](std::size_t i) {
      const double reach = steps[i] * weight[i];
      u[i] -= clip(u[i], -reach, reach);
    });
  }

  std::optional<double> potential(View u) override {
    return sum_of(u.size(), [&](std::size_t i) { return weight_[i] * std::abs(u[i]); });
  }

  void write_weights(Span weights) const override { assign(weights, weight_); }

 private:
  arma::vec weight_;
};

}  // namespace
}  // namespace detail

Operator Operator::l1(Values weight) {
  return Operator(
      [weight = std::move(weight)](const detail::Place& place, detail::BlockOperator& block) {
        block.add_map(place, std::make_unique<detail::L1>(
                                 place.expand(weight, "weight", detail::Allowed::nonnegative)));
      });
}

}  // namespace svip
