#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace svip::detail {

/// Disjoint sets, with the side of each member relative to its root, which is its first member.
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

}  // namespace svip::detail
