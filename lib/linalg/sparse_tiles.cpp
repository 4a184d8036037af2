#include "linalg/sparse_tiles.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace svip::detail {
namespace {

/// Numbers in a cache line. Sorting columns more finely would gain nothing.
constexpr std::size_t cache_line = 8;
/// Even the emptiest panel is sorted to this many columns, so threads may divide it there.
constexpr std::size_t strip = 2048;

/// Calls add(row, column, value) for entries [begin, end) of a tile, whose columns index
/// `streamed`. The processor's own prefetching falls far behind on this pattern.
template <class Add>
void stream_tile(const std::vector<std::uint32_t>& all_places, View all_values, std::size_t begin,
                 std::size_t end, const double* streamed, const Add& add) {
  constexpr std::size_t side = SparseTiles::side;
  // In entries: about one memory latency ahead for the vector, and more for the indices into it.
  constexpr std::size_t vector_lead = 96;
  constexpr std::size_t matrix_lead = 256;
  const std::uint32_t* places = all_places.data();
  const double* values = all_values.data();
  std::size_t k = begin;
  for (; k + cache_line <= end && k + matrix_lead < all_values.size(); k += cache_line) {
    __builtin_prefetch(values + k + matrix_lead / 2, 0, 0);
    __builtin_prefetch(places + k + matrix_lead, 0, 0);
    const std::size_t ahead = k + vector_lead + cache_line <= end ? vector_lead : 0;
#pragma GCC unroll 8
    for (std::size_t l = 0; l < cache_line; ++l) {
      if (l % 2 == 0) __builtin_prefetch(streamed + places[k + l + ahead] % side);
      add(places[k + l] / side, places[k + l] % side, values[k + l]);
    }
  }
  for (; k < end; ++k) add(places[k] / side, places[k] % side, values[k]);
}

}  // namespace

SparseTiles::SparseTiles(SparseRows matrix)
    : rows_(matrix.rows()),
      columns_(matrix.columns()),
      places_(std::move(matrix.indices_)),
      values_(std::move(matrix.values_)) {
  // Tall panels read the other vector least often; but each thread needs an equal share of them.
  const auto threads = static_cast<std::size_t>(threads_for(nonzeros()));
  const std::size_t panels = threads * (rows_ / (threads * side) + 1);
  const std::vector<std::size_t>& starts = matrix.starts_;
  for (std::size_t first = 0, last = 0; first < rows_; first = last) {
    const std::size_t most = std::min(rows_, first + side);
    const std::size_t full = starts[first] + nonzeros() / panels;
    while (last < most && starts[last] <= full) ++last;
    add_panel(starts, first, last);
  }
}

/// A counting sort, which keeps the order within each row and each column.
void SparseTiles::add_panel(const std::vector<std::size_t>& starts, std::size_t first,
                            std::size_t last) {
  const std::size_t begin = starts[first];
  const std::size_t count = starts[last] - begin;
  const std::vector<std::uint32_t> columns(places_.data() + begin, places_.data() + begin + count);
  const std::vector<double> values(values_.data() + begin, values_.data() + begin + count);
  // Coarser groups keep the work in proportion to the entries, however wide the matrix is.
  std::size_t shift = std::countr_zero(cache_line);
  while (columns_ >> shift > 4 * count && std::size_t{1} << shift < strip) ++shift;
  std::vector<std::size_t> next((columns_ >> shift) + 2);
  next[0] = begin;
  for (const std::uint32_t column : columns) ++next[(column >> shift) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (std::size_t column = 0; column < columns_; column += side) {
    const Tile tile{first, column, next[column >> shift],
                    next[std::min((column + side) >> shift, next.size() - 1)]};
    if (tile.end > tile.begin) tiles_.push_back(tile);
  }
  for (std::size_t i = first; i < last; ++i) {
    for (std::size_t k = starts[i] - begin; k < starts[i + 1] - begin; ++k) {
      const std::size_t to = next[columns[k] >> shift]++;
      places_[to] = static_cast<std::uint32_t>(side * (i - first) + columns[k] % side);
      values_[to] = values[k];
    }
  }
  first_rows_.push_back(last);
  first_tiles_.push_back(tiles_.size());
}

void SparseTiles::multiply(View in, Span out) const {
  for_tasks(first_rows_.size() - 1, threads_for(nonzeros()), [&](std::size_t panel) {
    double* sums = out.data() + first_rows_[panel];
    std::fill(sums, out.data() + first_rows_[panel + 1], 0.0);
    for (std::size_t t = first_tiles_[panel]; t < first_tiles_[panel + 1]; ++t) {
      const double* factors = in.data() + tiles_[t].column;
      stream_tile(places_, values_, tiles_[t].begin, tiles_[t].end, factors,
                  [=](std::size_t i, std::size_t j, double v) { sums[i] += v * factors[j]; });
    }
  });
}

/// Each thread owns a range of columns, and takes that part of every panel.
void SparseTiles::multiply_transposed(View in, Span out) const {
  const std::size_t strips = (columns_ + strip - 1) / strip;
  for_parts(strips, threads_for(nonzeros()), [&](int, std::size_t low, std::size_t high) {
    const std::size_t first = std::min(low * strip, columns_);
    const std::size_t last = std::min(high * strip, columns_);
    std::fill(out.data() + first, out.data() + last, 0.0);
    for (const Tile& tile : tiles_) {
      if (tile.column >= last || tile.column + side <= first) continue;
      const auto entry_at = [&](std::size_t column) {
        const auto is_before = [&](std::uint32_t at) { return tile.column + at % side < column; };
        const std::uint32_t* places = places_.data();
        return static_cast<std::size_t>(
            std::partition_point(places + tile.begin, places + tile.end, is_before) - places);
      };
      const double* factors = in.data() + tile.row;
      double* sums = out.data() + tile.column;
      stream_tile(places_, values_, entry_at(first), entry_at(last), sums,
                  [=](std::size_t i, std::size_t j, double v) { sums[j] += v * factors[i]; });
    }
  });
}

SparseRows SparseTiles::to_rows() const {
  SparseRows result;
  result.gather(rows_, columns_, [&](const auto& visit) { for_each(visit); });
  return result;
}

SparseRows SparseTiles::to_transposed_rows() const {
  std::vector<Tile> by_columns = tiles_;
  std::ranges::stable_sort(by_columns, {}, &Tile::column);
  SparseRows result;
  result.gather(columns_, rows_, [&](const auto& visit) {
    for (const Tile& tile : by_columns) {
      for_each_in(tile, [&](std::size_t i, std::size_t j, double value) { visit(j, i, value); });
    }
  });
  return result;
}

}  // namespace svip::detail
