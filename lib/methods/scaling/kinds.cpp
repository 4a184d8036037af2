#include "methods/scaling/kinds.hpp"

#include <algorithm>

#include "support/sided_sets.hpp"

namespace svip::detail {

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
