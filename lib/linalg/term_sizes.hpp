#pragma once

#include "linalg/matrix.hpp"

namespace svip::detail {

/// sums += |M| |u|: the sizes of the terms of M u. For a matrix known by its products it is an
/// estimate from below, the larger of |M u| and |M (s o u)| with fixed random signs s.
void add_term_sizes(const Matrix& matrix, View u, Span sums);
/// The same for M'.
void add_transposed_term_sizes(const Matrix& matrix, View u, Span sums);

/// out += M u, and the sizes of its terms as above, in one pass that needs no transposed copy.
void add_product(const Matrix& matrix, View u, Span out, Span sums);
void add_transposed_product(const Matrix& matrix, View u, Span out, Span sums);

/// A fixed pattern of +1 and -1 that looks random.
inline double random_sign(std::size_t index) {
  const std::uint64_t mixed = (index + 1) * 0x9E3779B97F4A7C15ULL;
  return ((mixed ^ (mixed >> 31U)) * 0xBF58476D1CE4E5B9ULL) >> 63U == 0 ? 1.0 : -1.0;
}

}  // namespace svip::detail
