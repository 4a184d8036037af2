#include "linalg/sparse_rows.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/errors.hpp"

namespace svip::detail {

void SparseRows::begin_counts(std::size_t rows, std::size_t columns) {
  if (std::max(rows, columns) > max_dimension) {
    reject("a sparse matrix is {} x {}; the limit for each side is {}", rows, columns,
           max_dimension);
  }
  columns_ = columns;
  starts_.assign(rows + 2, 0);
}

void SparseRows::make_room() {
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  indices_.resize(starts_.back());
  values_.resize(starts_.back());
}

SparseRows::SparseRows(std::size_t rows, std::size_t columns, const std::vector<Entry>& entries) {
  gather(rows, columns, [&](const auto& visit) {
    for (const Entry& entry : entries) visit(entry.row, entry.column, entry.value);
  });
  sort_and_merge_rows();
}

SparseRows::SparseRows(const arma::sp_mat& matrix) {
  matrix.sync();
  gather(matrix.n_rows, matrix.n_cols, [&](const auto& visit) {
    for (std::size_t j = 0; j < matrix.n_cols; ++j) {
      for (std::size_t k = matrix.col_ptrs[j]; k < matrix.col_ptrs[j + 1]; ++k) {
        visit(matrix.row_indices[k], j, matrix.values[k]);
      }
    }
  });
}

void SparseRows::sort_and_merge_rows() {
  std::vector<std::pair<std::uint32_t, double>> row;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < rows(); ++i) {
    row.clear();
    for (std::size_t k = starts_[i]; k < starts_[i + 1]; ++k) {
      row.emplace_back(indices_[k], values_[k]);
    }
    const auto by_column = [](const auto& left, const auto& right) {
      return left.first < right.first;
    };
    if (!std::ranges::is_sorted(row, by_column)) std::sort(row.begin(), row.end(), by_column);
    starts_[i] = kept;
    for (std::size_t k = 0; k < row.size();) {
      const std::uint32_t column = row[k].first;
      double sum = 0.0;
      for (; k < row.size() && row[k].first == column; ++k) sum += row[k].second;
      if (sum == 0.0) continue;
      indices_[kept] = column;
      values_[kept++] = sum;
    }
  }
  starts_.back() = kept;
  indices_.resize(kept);
  values_.resize(kept);
}

void SparseRows::multiply(View in, Span out) const {
  const std::size_t* starts = starts_.data();
  const std::uint32_t* indices = indices_.data();
  const double* values = values_.data();
  const std::size_t count = rows();
  // Threads get equal numbers of entries, not of rows.
  const auto row_at = [=](std::size_t entry) {
    return static_cast<std::size_t>(std::lower_bound(starts, starts + count, entry) - starts);
  };
  const int parts = threads_for(nonzeros());
  for_parts(nonzeros(), parts, [=](int part, std::size_t begin, std::size_t end) {
    const std::size_t last = part + 1 == parts ? count : row_at(end);
    for (std::size_t i = row_at(begin); i < last; ++i) {
      double sum = 0.0;
      for (std::size_t k = starts[i]; k < starts[i + 1]; ++k) {
        sum += values[k] * in[indices[k]];
      }
      out[i] = sum;
    }
  });
}

SparseRows SparseRows::transposed() const {
  SparseRows result;
  result.gather(columns_, rows(), [&](const auto& visit) {
    for_each([&](std::size_t row, std::size_t column, double value) { visit(column, row, value); });
  });
  return result;
}

arma::sp_mat SparseRows::to_armadillo() const {
  if (nonzeros() == 0) return arma::sp_mat(rows(), columns_);  // NOLINT(modernize-return-braced-*)
  const SparseRows by_columns = transposed();
  return {arma::conv_to<arma::uvec>::from(by_columns.indices_),
          arma::conv_to<arma::uvec>::from(by_columns.starts_), arma::vec(by_columns.values_),
          rows(), columns_};
}

}  // namespace svip::detail
