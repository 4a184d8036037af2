#pragma once

#include <armadillo>

#include "linalg/factor/lists.hpp"
#include "models/calibration/scales.hpp"

namespace svip::detail::calibration {

/// A checked problem whose entries outside a pattern are zero. A matrix is a vector with a number
/// for each entry of the pattern's lower triangle.
struct SparseModel : ModelScales {
  /// The rows of each column. They ascend from the diagonal, which is always there.
  factor::Lists columns{{0}, {}};
  arma::vec target;
  arma::vec lower;
  arma::vec upper;
  arma::vec weight;

  [[nodiscard]] std::size_t size() const { return columns.items.size(); }
  [[nodiscard]] std::size_t diagonal(std::size_t j) const { return columns.starts[j]; }
  [[nodiscard]] arma::vec diagonal_of(const arma::vec& entries) const;
  [[nodiscard]] std::vector<factor::Position> positions() const;
  /// The nearest matrix within the bounds.
  [[nodiscard]] arma::vec clipped(arma::vec entries) const;

  /// Calls body(k, i, j) for each entry k of these columns.
  template <class Body>
  void for_some(std::size_t begin, std::size_t end, const Body& body) const {
    for (std::size_t j = begin; j < end; ++j) {
      for (std::size_t k = diagonal(j); k < diagonal(j + 1); ++k) body(k, columns.items[k], j);
    }
  }
  template <class Body>
  void for_each(const Body& body) const {
    for_some(0, n, body);
  }
  /// The matrix of value(k, i, j), which is called in parallel.
  template <class Value>
  [[nodiscard]] arma::vec tabulate(const Value& value) const {
    arma::vec entries(size(), arma::fill::none);
    for_parts(n, threads_for(size()), [&](int, std::size_t begin, std::size_t end) {
      for_some(begin, end,
               [&](std::size_t k, std::size_t i, std::size_t j) { entries[k] = value(k, i, j); });
    });
    return entries;
  }
  /// The sums of terms(k, i, j) over both triangles, column by column.
  template <std::size_t Count, class Terms>
  [[nodiscard]] std::array<double, Count> sum(const Terms& terms) const {
    return sum_entries<Count>(n, [&](std::size_t column) {
      std::array<double, Count> sums{};
      for_some(column, column + 1, [&](std::size_t k, std::size_t i, std::size_t j) {
        const std::array<double, Count> term = terms(k, i, j);
        for (std::size_t c = 0; c < Count; ++c) sums[c] += i == j ? term[c] : 2.0 * term[c];
      });
      return sums;
    });
  }

  /// Variable order[k] becomes variable k.
  void renumber(const factor::Indices& order);
};

/// A matrix, and the V of a multiplier V V' with a column for each variable. Both are on the
/// model's scale, and each is empty while it is unknown.
struct SparseEstimate {
  arma::vec matrix{};
  arma::mat factor{};
};

}  // namespace svip::detail::calibration
