#pragma once

#include <cstdint>
#include <vector>

#include "linalg/sparse_rows.hpp"

namespace svip::detail {

/// A sparse matrix whose vectors do not fit in cache.
///
/// It is cut into panels of rows, each sorted by columns, so a product keeps one panel's part of
/// one vector in cache and streams through the other. Panels are cut into tiles, in which an
/// entry's place takes 32 bits. The one copy serves both products, which add their terms in the
/// order of SparseRows::multiply.
class SparseTiles {
 public:
  /// The most rows and columns of a tile.
  static constexpr std::size_t side = 1U << 16U;

  /// Takes over the arrays, and sorts them in place.
  explicit SparseTiles(SparseRows matrix);

  [[nodiscard]] std::size_t nonzeros() const { return values_.size(); }

  /// Calls visit(row, column, value) for each entry. Those of any one row or column come in order.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const Tile& tile : tiles_) for_each_in(tile, visit);
  }

  void multiply(View in, Span out) const;
  void multiply_transposed(View in, Span out) const;
  [[nodiscard]] SparseRows to_rows() const;
  [[nodiscard]] SparseRows to_transposed_rows() const;

 private:
  /// Its first row and column, and its entries; it has some.
  struct Tile {
    std::size_t row;
    std::size_t column;
    std::size_t begin;
    std::size_t end;
  };

  template <class Visit>
  void for_each_in(const Tile& tile, const Visit& visit) const {
    for (std::size_t k = tile.begin; k < tile.end; ++k) {
      visit(tile.row + places_[k] / side, tile.column + places_[k] % side, values_[k]);
    }
  }
  void add_panel(const std::vector<std::size_t>& starts, std::size_t first, std::size_t last);

  std::size_t rows_;
  std::size_t columns_;
  std::vector<std::uint32_t> places_;  // side * row + column, within the tile
  std::vector<double> values_;
  std::vector<Tile> tiles_;
  // Where each panel starts, and then the ends.
  std::vector<std::size_t> first_rows_{0};
  std::vector<std::size_t> first_tiles_{0};
};

}  // namespace svip::detail
