// The resolvent of sum weight_k |u_k| shortens each group by step * weight.
#include "operators/block_operator.hpp"

namespace svip {
namespace detail {
namespace {

class GroupL2 final : public MonotoneMap {
 public:
  GroupL2(std::vector<Range> groups, arma::vec weight)
      : MonotoneMap({.has_resolvent = true}),
        groups_(std::move(groups)),
        weight_(std::move(weight)) {}

  void resolve(Span u, View steps) override {
    for_parts(groups_.size(), threads_for(u.size()), [&](int, std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) {
        const Span group = groups_[k].of(u);
        const double length = length_of(group);
        const double reach = steps[groups_[k].offset] * weight_[k];
        const double shrink = length <= reach ? 0.0 : 1.0 - reach / length;
        for (double& entry : group) entry *= shrink;
      }
    });
  }

  std::optional<double> potential(View u) override {
    return sum_of(groups_.size(),
                  [&](std::size_t k) { return weight_[k] * length_of(groups_[k].read(u)); });
  }

  [[nodiscard]] std::span<const Range> groups() const override { return groups_; }

  void write_weights(Span weights) const override {
    for (std::size_t k = 0; k < groups_.size(); ++k) {
      fill(groups_[k].of(weights), weight_[k] / std::sqrt(static_cast<double>(groups_[k].size)));
    }
  }

 private:
  static double length_of(View group) {
    double sum = 0.0;
    for (const double entry : group) sum += entry * entry;
    return std::sqrt(sum);
  }

  std::vector<Range> groups_;
  arma::vec weight_;
};

std::vector<Range> groups_of(const std::vector<arma::uword>& sizes, const Place& place) {
  std::vector<Range> groups;
  std::size_t covered = 0;
  while (sizes.size() == 1 ? covered < place.size : groups.size() < sizes.size()) {
    const std::size_t size = sizes[sizes.size() == 1 ? 0 : groups.size()];
    if (size == 0 || size > place.size - covered) {
      reject(place.member("sizes"), "group {} has size {}, where {} of {} entries are left",
             groups.size() + 1, size, place.size - covered, place.size);
    }
    groups.push_back({covered, size});
    covered += size;
  }
  if (covered != place.size) {
    reject(place.member("sizes"), "they add up to {}, but {} is needed", covered, place.size);
  }
  return groups;
}

}  // namespace
}  // namespace detail

Operator Operator::group_l2(std::vector<arma::uword> sizes, Values weight) {
  return Operator([sizes = std::move(sizes), weight = std::move(weight)](
                      const detail::Place& place, detail::BlockOperator& block) {
    std::vector<detail::Range> groups = detail::groups_of(sizes, place);
    arma::vec weights = place.expand(weight, "weight", detail::Allowed::nonnegative, groups.size());
    block.add_map(place, std::make_unique<detail::GroupL2>(std::move(groups), std::move(weights)));
  });
}

}  // namespace svip
