#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "linalg/parallel.hpp"

namespace svip::detail {

class Backend;

/// Which of a matrix's n columns this process holds. Blocks of columns are dealt out in turn, and
/// each process stores its own whole, side by side. One process holds them all.
class Layout {
 public:
  /// All on this process.
  Layout(std::size_t n = 0);
  Layout(std::size_t n, const Backend& backend);

  [[nodiscard]] std::size_t order() const { return n_; }
  [[nodiscard]] const Backend& backend() const { return *backend_; }
  [[nodiscard]] const Team& team() const { return *team_; }
  [[nodiscard]] Layout with_order(std::size_t n) const { return {n, *backend_}; }
  [[nodiscard]] std::size_t block() const { return std::size_t{1} << shift_; }

  [[nodiscard]] std::size_t owner(std::size_t j) const { return (j >> shift_) % processes_; }
  [[nodiscard]] bool owns(std::size_t j) const { return owner(j) == rank_; }
  /// How many of the columns before j are its own.
  [[nodiscard]] std::size_t own_before(std::size_t j) const {
    const std::size_t round = round_of(j);
    const std::size_t start = (round * processes_ + rank_) << shift_;
    return (round << shift_) + std::min(std::max(j, start) - start, block());
  }
  [[nodiscard]] std::size_t own_count() const { return own_before(n_); }
  /// The place of an own column among those stored here, and back.
  [[nodiscard]] std::size_t local(std::size_t j) const {
    return (round_of(j) << shift_) + (j & (block() - 1));
  }
  [[nodiscard]] std::size_t global(std::size_t local) const {
    return (((local >> shift_) * processes_ + rank_) << shift_) + (local & (block() - 1));
  }

  /// Where entry (i, j) of a square matrix is stored, and how many are stored here.
  [[nodiscard]] std::size_t index(std::size_t i, std::size_t j) const { return i + local(j) * n_; }
  [[nodiscard]] std::size_t own_entries() const { return n_ * own_count(); }

  /// The entries on and below the diagonal in the first `count` own columns: count n, less the sum
  /// of their numbers.
  [[nodiscard]] std::size_t lower_entries(std::size_t count) const {
    const std::size_t rounds = count >> shift_;
    // A column's number exceeds its place by the blocks of the other processes before it.
    const std::size_t rounds_before = count * rounds - block() * rounds * (rounds + 1) / 2;
    const std::size_t skipped = block() * (count * rank_ + rounds_before * (processes_ - 1));
    return count * (2 * n_ + 1 - count) / 2 - skipped;
  }

 private:
  /// j / (block processes) without a division, which compilers will not lift out of a loop.
  [[nodiscard]] std::size_t round_of(std::size_t j) const {
    return ((j >> shift_) * reciprocal_) >> 32U;
  }

  std::size_t n_;
  const Backend* backend_;
  const Team* team_;
  std::size_t processes_;
  std::size_t rank_;
  std::size_t shift_;
  std::size_t reciprocal_;  // 2^32 / processes, rounded up
};

/// Calls body(j) for each own column, dealt out so that threads get equal parts of a triangle.
template <class Body>
void for_columns(const Layout& layout, const Body& body) {
  const std::size_t count = layout.own_count();
  const int threads = threads_for(layout.order() * count / 2);
  if (threads == 1) {
    for (std::size_t local = 0; local < count; ++local) body(layout.global(local));
    return;
  }
#pragma omp parallel for schedule(static, 16) num_threads(threads)
  for (std::size_t local = 0; local < count; ++local) body(layout.global(local));
}

/// The same in order, on the calling thread.
template <class Body>
void for_columns_in_order(const Layout& layout, const Body& body) {
  for (std::size_t local = 0; local < layout.own_count(); ++local) body(layout.global(local));
}

/// A rectangle within a matrix whose columns follow a Layout. It owns nothing.
template <class T>
struct Panel {
  T* data = nullptr;     ///< the rectangle's first row, in the matrix's first own column
  std::size_t lead = 0;  ///< how far apart own columns are stored
  Layout layout{};
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t first = 0;  ///< the matrix's column at which the rectangle starts

  /// A whole matrix of `row_count` rows.
  static Panel of(T* own, const Layout& layout, std::size_t row_count) {
    return {own, row_count, layout, row_count, layout.order()};
  }
  static Panel square(T* own, const Layout& layout) { return of(own, layout, layout.order()); }

  operator Panel<const T>() const { return {data, lead, layout, rows, columns, first}; }
  [[nodiscard]] Panel some_columns(std::size_t from, std::size_t count) const {
    return {data, lead, layout, rows, count, first + from};
  }
  [[nodiscard]] Panel some_rows(std::size_t from, std::size_t count) const {
    return {data + from, lead, layout, count, columns, first};
  }

  /// These take an own column, counted within the rectangle.
  [[nodiscard]] T* column(std::size_t k) const { return data + layout.local(first + k) * lead; }
  [[nodiscard]] T& at(std::size_t i, std::size_t k) const { return column(k)[i]; }

  /// Calls body(k) for each own column, in order.
  template <class Body>
  void for_own_in_order(const Body& body) const {
    const std::size_t end = layout.own_before(first + columns);
    for (std::size_t local = layout.own_before(first); local < end; ++local)
      body(layout.global(local) - first);
  }
  /// The same in parallel.
  template <class Body>
  void for_own(const Body& body) const {
    const std::size_t before = layout.own_before(first);
    const std::size_t count = layout.own_before(first + columns) - before;
    for_parts(count, threads_for(rows * count), [&](int, std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) body(layout.global(before + k) - first);
    });
  }
};

}  // namespace svip::detail
