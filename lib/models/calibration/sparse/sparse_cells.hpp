#pragma once

#include <armadillo>

namespace svip::detail::calibration {

/// Calls visit(i, j, value) for each stored entry, column by column.
template <class Visit>
void for_stored(const arma::sp_mat& matrix, const Visit& visit) {
  matrix.sync();
  for (std::size_t j = 0; j < matrix.n_cols; ++j) {
    for (std::size_t p = matrix.col_ptrs[j]; p < matrix.col_ptrs[j + 1]; ++p)
      visit(std::size_t{matrix.row_indices[p]}, j, matrix.values[p]);
  }
}

/// Calls visit(i, j, A_ij, B_ij) for each i >= j at which either is stored, and for the whole
/// diagonal, column by column. Both are square, and of one order.
template <class Visit>
void for_lower_pairs(const arma::sp_mat& A, const arma::sp_mat& B, const Visit& visit) {
  A.sync();
  B.sync();
  struct Cursor {
    const arma::uword* row;
    const arma::uword* end;
    const double* value;

    Cursor(const arma::sp_mat& matrix, std::size_t j)
        : row(matrix.row_indices + matrix.col_ptrs[j]),
          end(matrix.row_indices + matrix.col_ptrs[j + 1]) {
      row = std::lower_bound(row, end, j);
      value = matrix.values + (row - matrix.row_indices);
    }
    [[nodiscard]] std::size_t next(std::size_t n) const { return row < end ? *row : n; }
    double take(std::size_t i) {
      if (row == end || *row != i) return 0.0;
      ++row;
      return *value++;
    }
  };
  const std::size_t n = A.n_cols;
  for (std::size_t j = 0; j < n; ++j) {
    Cursor a(A, j);
    Cursor b(B, j);
    for (std::size_t i = j; i < n; i = std::min(a.next(n), b.next(n)))
      visit(i, j, a.take(i), b.take(i));
  }
}

inline arma::vec stored_diagonal(const arma::sp_mat& matrix) {
  arma::vec diagonal(matrix.n_cols, arma::fill::none);
  for (std::size_t j = 0; j < matrix.n_cols; ++j) diagonal[j] = matrix.at(j, j);
  return diagonal;
}

}  // namespace svip::detail::calibration
