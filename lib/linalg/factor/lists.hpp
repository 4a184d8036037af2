#pragma once

#include <limits>
#include <numeric>
#include <span>
#include <vector>

#include "linalg/factor/pattern.hpp"

namespace svip::detail::factor {

using Indices = std::vector<Index>;
inline constexpr Index no_index = std::numeric_limits<Index>::max();

/// Lists of indices, stored one after another.
struct Lists {
  Indices starts;
  Indices items;

  [[nodiscard]] Index size() const { return static_cast<Index>(starts.size() - 1); }
  [[nodiscard]] std::span<const Index> operator[](Index list) const {
    return {items.data() + starts[list], items.data() + starts[list + 1]};
  }
};

/// `count` lists, filled in the order in which each(add) calls add(list, item). It is called twice.
template <class Each>
Lists gather_lists(std::size_t count, const Each& each) {
  Lists lists{Indices(count + 2), {}};
  Index* const starts = lists.starts.data();
  each([=](Index list, Index) { ++starts[list + 2]; });
  std::partial_sum(starts, starts + count + 2, starts);
  lists.items.resize(starts[count + 1]);
  Index* const items = lists.items.data();
  each([=](Index list, Index item) { items[starts[list + 1]++] = item; });
  lists.starts.pop_back();
  return lists;
}

inline Indices inverse_of(const Indices& permutation) {
  Indices inverse(permutation.size());
  for (Index k = 0; k < permutation.size(); ++k) inverse[permutation[k]] = k;
  return inverse;
}

}  // namespace svip::detail::factor
