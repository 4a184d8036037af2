#pragma once

#include <cstdint>

/// The steps of a sparse factorisation: ordering, outline, layout, elimination, substitution.
namespace svip::detail::factor {

using Index = std::uint32_t;

struct Position {
  Index row;
  Index column;

  bool operator==(const Position&) const = default;
};

struct Cost {
  double entries = 0.0;  ///< in the factors
  double flops = 0.0;
  /// The time of one factorisation on one thread, in multiply-adds of a sparse product.
  double work = 0.0;
};

}  // namespace svip::detail::factor
