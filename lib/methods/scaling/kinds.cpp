#include "methods/scaling/kinds.hpp"

#include <algorithm>

namespace svip::detail {
namespace {

/// Disjoint sets, with the side of each member relative to its root.
class SidedSets {
 public:
  struct Position {
    std::uint32_t root;
    bool opposite;
  };

  explicit SidedSets(std::size_t size) : links_(size), has_one_side_(size) {
    for (std::size_t k = 0; k < size; ++k) links_[k] = {static_cast<std::uint32_t>(k), false};
  }

  Position find(std::size_t member) {
    Position at{static_cast<std::uint32_t>(member), false};
    while (links_[at.root].root != at.root) {
      Position& link = links_[at.root];
      link = {links_[link.root].root, link.opposite != links_[link.root].opposite};
      at = {link.root, at.opposite != link.opposite};
    }
    return at;
  }

  void join(std::size_t first, std::size_t second, bool opposite) {
    const Position left = find(first);
    const Position right = find(second);
    const bool roots_opposite = opposite != (left.opposite != right.opposite);
    const auto [root, other] = std::minmax(left.root, right.root);
    if (root != other) links_[other] = {root, roots_opposite};
    if (root == other ? roots_opposite : has_one_side_[other]) has_one_side_[root] = true;
  }

  [[nodiscard]] bool has_one_side(std::size_t root) const { return has_one_side_[root]; }

 private:
  std::vector<Position> links_;
  std::vector<bool> has_one_side_;
};

}  // namespace

Kinds::Kinds(const Outline& outline) : of_unknown(outline.size()) {
  SidedSets sets(outline.size());
  // In a monotone matrix, an entry in line with a zero on the diagonal is skew.
  outline.for_each_entry([&](std::size_t k, std::size_t v, double) {
    sets.join(k, v, outline.curvature[k] == 0.0 || outline.curvature[v] == 0.0);
  });
  const auto link = [&](const Range& range) {
    for (std::size_t k = range.offset + 1; k < range.end(); ++k) sets.join(range.offset, k, false);
  };
  std::ranges::for_each(outline.ties, link);
  std::ranges::for_each(outline.links, link);
  // A root is the first member of its set.
  for (std::size_t k = 0; k < outline.size(); ++k) {
    const auto [root, opposite] = sets.find(k);
    if (root != k) {
      of_unknown[k] = opposite ? of_equation(root) : of_unknown[root];
      continue;
    }
    const auto kind = of_unknown[k] = static_cast<std::uint32_t>(count());
    if (!sets.has_one_side(k)) partner.push_back(kind + 1);
    partner.push_back(kind);
  }
}

}  // namespace svip::detail
