#pragma once

#include <cstddef>
#include <cstring>

namespace svip::detail::factor {

inline constexpr std::size_t lane_count = 4;
/// Numbers that are worked on together, for sums that must stay in registers.
using Lanes [[gnu::vector_size(lane_count * sizeof(double))]] = double;

// These take references: how a vector is passed by value depends on the instruction set.
[[gnu::always_inline]] inline void load(Lanes& lanes, const double* entries) {
  std::memcpy(&lanes, entries, sizeof(Lanes));
}

[[gnu::always_inline]] inline void subtract_from(double* entries, const Lanes& change) {
  Lanes lanes;
  load(lanes, entries);
  lanes -= change;
  std::memcpy(entries, &lanes, sizeof(Lanes));
}

}  // namespace svip::detail::factor
