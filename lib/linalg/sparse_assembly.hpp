#pragma once

#include <armadillo>
#include <cstdint>
#include <utility>
#include <vector>

#include "linalg/matrix.hpp"

namespace svip::detail {

/// Builds a sparse matrix as a sum of blocks, each placed by its first row and column.
class SparseAssembly {
 public:
  void reserve(std::size_t entries) { entries_.reserve(entries); }

  void add(std::size_t row, std::size_t column, double value) {
    entries_.push_back(
        {static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(column), value});
  }

  void add(const Matrix& block, std::size_t row, std::size_t column) {
    block.for_each([&](std::size_t i, std::size_t j, double v) { add(row + i, column + j, v); });
  }

  void add(const arma::sp_mat& block, std::size_t row, std::size_t column) {
    for (auto entry = block.begin(); entry != block.end(); ++entry) {
      add(row + entry.row(), column + entry.col(), *entry);
    }
  }

  void add_transposed(const Matrix& block, std::size_t row, std::size_t column) {
    block.for_each([&](std::size_t i, std::size_t j, double v) { add(row + j, column + i, v); });
  }

  void add_diagonal(const arma::vec& diagonal, std::size_t first) {
    for (std::size_t i = 0; i < diagonal.n_elem; ++i) add(first + i, first + i, diagonal[i]);
  }

  /// These leave the assembly empty.
  Matrix to_matrix(std::size_t rows, std::size_t columns) { return Matrix(take(rows, columns)); }
  arma::sp_mat build(std::size_t rows, std::size_t columns) {
    return take(rows, columns).to_armadillo();
  }

 private:
  SparseRows take(std::size_t rows, std::size_t columns) {
    return {rows, columns, std::exchange(entries_, {})};
  }

  std::vector<SparseRows::Entry> entries_;
};

}  // namespace svip::detail
