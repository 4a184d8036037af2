#pragma once

#include <armadillo>
#include <cstdint>
#include <vector>

#include "linalg/vector.hpp"

namespace svip::detail {

/// A sparse matrix compressed by rows, with 32-bit column indices: a product is one threaded gather
/// that reads 12 bytes an entry.
class SparseRows {
 public:
  struct Entry {
    std::uint32_t row;
    std::uint32_t column;
    double value;
  };
  static constexpr std::size_t max_dimension = INT32_MAX;

  SparseRows() = default;
  /// Entries at the same place are added, and zeros are dropped.
  SparseRows(std::size_t rows, std::size_t columns, const std::vector<Entry>& entries);
  explicit SparseRows(const arma::sp_mat& matrix);

  [[nodiscard]] std::size_t rows() const { return starts_.size() - 1; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  [[nodiscard]] std::size_t nonzeros() const { return values_.size(); }
  [[nodiscard]] View values() const { return values_; }

  /// The columns and values of one row, in column order.
  [[nodiscard]] std::span<const std::uint32_t> columns_of(std::size_t row) const {
    return {indices_.data() + starts_[row], indices_.data() + starts_[row + 1]};
  }
  [[nodiscard]] View values_of(std::size_t row) const {
    return {values_.data() + starts_[row], values_.data() + starts_[row + 1]};
  }

  /// Calls visit(row, column, value) for each entry, row by row.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::size_t i = 0; i < rows(); ++i) {
      for (std::size_t k = starts_[i]; k < starts_[i + 1]; ++k) visit(i, indices_[k], values_[k]);
    }
  }

  void multiply(View in, Span out) const;
  [[nodiscard]] SparseRows transposed() const;
  [[nodiscard]] arma::sp_mat to_armadillo() const;

 private:
  friend class SparseTiles;

  /// Counting sort by row of the entries that source(visit) lists; it is called twice.
  template <class Source>
  void gather(std::size_t rows, std::size_t columns, const Source& source) {
    begin_counts(rows, columns);
    source([&](std::size_t row, std::size_t, double) { ++starts_[row + 2]; });
    make_room();
    source([&](std::size_t row, std::size_t column, double value) {
      const std::size_t k = starts_[row + 1]++;
      indices_[k] = static_cast<std::uint32_t>(column);
      values_[k] = value;
    });
    starts_.pop_back();
  }
  void begin_counts(std::size_t rows, std::size_t columns);
  void make_room();
  void sort_and_merge_rows();

  std::size_t columns_ = 0;
  std::vector<std::size_t> starts_{0};
  std::vector<std::uint32_t> indices_;
  std::vector<double> values_;
};

}  // namespace svip::detail
