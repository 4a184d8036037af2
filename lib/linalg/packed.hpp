#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>

#include "linalg/layout.hpp"

/// The layout of svip::pack_symmetric. Under a Layout, each process packs its own columns.
namespace svip::detail {

inline std::size_t packed_size(std::size_t n) {
  return n * (n + 1) / 2;
}

/// Where the diagonal entry of column j is; entry (i, j) follows i - j places later.
inline std::size_t packed_column(std::size_t n, std::size_t j) {
  return j * (2 * n + 1 - j) / 2;
}

inline std::size_t packed_size(const Layout& layout) {
  return layout.lower_entries(layout.own_count());
}
inline std::size_t packed_column(const Layout& layout, std::size_t j) {
  return layout.lower_entries(layout.local(j));
}

/// Gives every process the whole diagonal.
inline void read_diagonal(const Layout& layout, std::span<const double> packed,
                          std::span<double> diagonal) {
  std::ranges::fill(diagonal, 0.0);
  for_columns_in_order(layout,
                       [&](std::size_t j) { diagonal[j] = packed[packed_column(layout, j)]; });
  layout.team().add_up(diagonal);
}

/// The n with packed_size(n) == size, if there is one.
inline std::optional<std::size_t> packed_order(std::size_t size) {
  const auto n = static_cast<std::size_t>(std::sqrt(2.0 * static_cast<double>(size)));
  return packed_size(n) == size ? std::optional(n) : std::nullopt;
}

/// Calls visit(packed index, i, j, factor) for all i >= j, in parallel. The packed entry is
/// `factor` times the matrix entry.
template <class Visit>
void for_packed(const Layout& layout, const Visit& visit) {
  for_columns(layout, [&, n = layout.order()](std::size_t j) {
    const Visit local = visit;
    const std::size_t start = packed_column(layout, j) - j;
    local(start + j, j, j, 1.0);
#pragma omp simd
    for (std::size_t i = j + 1; i < n; ++i) local(start + i, i, j, std::numbers::sqrt2);
  });
}

/// The same for visit(i, j).
template <class Visit>
void for_lower(const Layout& layout, const Visit& visit) {
  for_packed(layout, [visit](std::size_t, std::size_t i, std::size_t j, double) { visit(i, j); });
}

/// Writes the lower triangle of a square matrix from entry(packed index).
template <class T, class Entry>
void unpack_lower(const Layout& layout, T* matrix, const Entry& entry) {
  for_packed(layout, [=](std::size_t k, std::size_t i, std::size_t j, double factor) {
    matrix[layout.index(i, j)] = static_cast<T>(entry(k) * (1.0 / factor));
  });
}

template <class T>
void pack_lower(const Layout& layout, const T* matrix, double* packed) {
  for_packed(layout, [=](std::size_t k, std::size_t i, std::size_t j, double factor) {
    packed[k] = factor * matrix[layout.index(i, j)];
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

/// Copies the lower triangle onto the upper one.
void mirror_lower(std::size_t n, double* matrix);

}  // namespace svip::detail
