#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>

#include "linalg/parallel.hpp"

/// The layout of svip::pack_symmetric.
namespace svip::detail {

inline std::size_t packed_size(std::size_t n) {
  return n * (n + 1) / 2;
}

/// Where the diagonal entry of column j is; entry (i, j) follows i - j places later.
inline std::size_t packed_column(std::size_t n, std::size_t j) {
  return j * (2 * n + 1 - j) / 2;
}

/// The n with packed_size(n) == size, if there is one.
inline std::optional<std::size_t> packed_order(std::size_t size) {
  const auto n = static_cast<std::size_t>(std::sqrt(2.0 * static_cast<double>(size)));
  return packed_size(n) == size ? std::optional(n) : std::nullopt;
}

/// Calls visit(packed index, i, j, factor) for all i >= j, in parallel. The packed entry is
/// `factor` times the matrix entry.
template <class Visit>
void for_packed(std::size_t n, const Visit& visit) {
  for_columns(n, [&](std::size_t j) {
    const Visit local = visit;
    const std::size_t start = packed_column(n, j) - j;
    local(start + j, j, j, 1.0);
#pragma omp simd
    for (std::size_t i = j + 1; i < n; ++i) local(start + i, i, j, std::numbers::sqrt2);
  });
}

/// Writes the lower triangle of an n x n matrix from entry(packed index).
template <class T, class Entry>
void unpack_lower(std::size_t n, T* matrix, const Entry& entry) {
  for_packed(n, [=](std::size_t k, std::size_t i, std::size_t j, double factor) {
    matrix[i + j * n] = static_cast<T>(entry(k) * (1.0 / factor));
  });
}

template <class T>
void pack_lower(std::size_t n, const T* matrix, double* packed) {
  for_packed(n, [=](std::size_t k, std::size_t i, std::size_t j, double factor) {
    packed[k] = factor * matrix[i + j * n];
  });
}

/// Calls visit(i, j) for all i >= j, in parallel, and in bands that keep row j in cache too.
template <class Visit>
void for_lower_tiles(std::size_t n, const Visit& visit) {
  constexpr std::size_t tile = 32;
  for_tasks((n + tile - 1) / tile, threads_for(n * n / 2), [&](std::size_t band) {
    const std::size_t first = band * tile;
    const std::size_t last = std::min(n, first + tile);
    for (std::size_t j = 0; j < last; ++j) {
      for (std::size_t i = std::max(first, j); i < last; ++i) visit(i, j);
    }
  });
}

/// The sums of terms(i, j) over all cells of a symmetric matrix, from its lower triangle.
template <std::size_t Count, class Terms>
std::array<double, Count> sum_symmetric(std::size_t n, const Terms& terms) {
  // Ranges of the packed triangle give each thread equal work; a column goes with its first entry.
  return sum_ranges<Count>(packed_size(n), [&](std::size_t begin, std::size_t end) {
    std::array<double, Count> sums{};
    for (std::size_t j = 0; j < n && packed_column(n, j) < end; ++j) {
      if (packed_column(n, j) < begin) continue;
      for (std::size_t i = j; i < n; ++i) {
        const std::array<double, Count> term = terms(i, j);
        for (std::size_t k = 0; k < Count; ++k) sums[k] += (i == j ? 1.0 : 2.0) * term[k];
      }
    }
    return sums;
  });
}

/// Copies the lower triangle onto the upper one.
void mirror_lower(std::size_t n, double* matrix);

}  // namespace svip::detail
