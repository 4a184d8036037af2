#pragma once

#include "linalg/factor/lists.hpp"

namespace svip::detail::factor {

/// An update may read this many entries beyond the end of A, and ignores them.
inline constexpr std::size_t overread = 8;

/// C(places[i], places[j]) -= (A B')(i, j) for i >= j. A is m x k, and B is n x k without padding;
/// m >= n, and the places ascend. What lies above the diagonal of C is left undefined.
struct BlockUpdate {
  std::size_t m;
  std::size_t n;
  std::size_t k;
  const double* a;
  std::size_t a_lead;
  const double* b;
  double* c;
  std::size_t c_lead;
  const Index* places;

  /// Whether the BLAS make up for their copies of A and B.
  [[nodiscard]] bool is_large() const { return n >= 24 && k >= 24 && m * n * k >= 100'000; }
};

/// `scratch` has room for m n entries.
void apply(const BlockUpdate& update, double* scratch);

}  // namespace svip::detail::factor
