#include "linalg/chordal/chordal_pattern.hpp"

#include <algorithm>

namespace svip::detail::chordal {

ChordalPattern::ChordalPattern(const factor::Outline& outline,
                               std::span<const factor::Position> positions)
    : factors_(factor::Layout(outline, positions, 1)) {
  // The factor is stored by columns too, so ascending slots are the order of the values.
  std::vector<bool> is_taken(layout().side_size());
  for (const Index slot : layout().slots) is_taken[slot] = true;
  auto next = factors_.layout.slots.begin();
  for (Index slot = 0; slot < is_taken.size(); ++slot) {
    if (is_taken[slot]) *next++ = slot;
  }
}

std::size_t ChordalPattern::largest_clique() const {
  std::size_t largest = 0;
  for (Index s = 0; s < layout().nodes.size(); ++s)
    largest = std::max<std::size_t>(largest, layout().node(s).height);
  return largest;
}

std::optional<factor::Indices> ChordalPattern::negative_pivots(View values) {
  if (!elimination_.run(values, {}, factors_)) return std::nullopt;
  factor::Indices found;
  for (Index j = 0; j < factors_.pivots.size(); ++j) {
    if (factors_.pivots[j] < 0.0) found.push_back(j);
  }
  return found;
}

}  // namespace svip::detail::chordal
