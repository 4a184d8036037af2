#pragma once

#include <armadillo>
#include <array>
#include <optional>

#include "linalg/backend.hpp"

/// Questions about the cells of a square matrix. Each process looks at its own columns, and all get
/// the answer.
namespace svip::detail {

using Cells = Panel<const double>;

struct Cell {
  std::size_t row = 0;
  std::size_t column = 0;
};

/// value(j) for every column.
template <class Value>
arma::vec by_column(const Layout& layout, const Value& value) {
  arma::vec values(layout.order(), arma::fill::zeros);
  for_columns(layout, [&](std::size_t j) { values[j] = value(j); });
  layout.team().add_up(values);
  return values;
}

/// value(), as the owner of column j finds it.
template <class Value>
double from_owner(const Layout& layout, std::size_t j, const Value& value) {
  double found = layout.owns(j) ? value() : 0.0;
  layout.team().share(&found, 1, layout.owner(j));
  return found;
}

inline double entry_of(const Cells& cells, std::size_t i, std::size_t j) {
  return from_owner(cells.layout, j, [&] { return cells.at(i, j); });
}
inline arma::vec diagonal_of(const Cells& cells) {
  return by_column(cells.layout, [&](std::size_t j) { return cells.at(j, j); });
}
inline arma::vec row_of(const Cells& cells, std::size_t i) {
  return by_column(cells.layout, [&](std::size_t j) { return cells.at(i, j); });
}
inline arma::vec column_of(const Cells& cells, std::size_t j) {
  arma::vec column(cells.rows, arma::fill::none);
  gather_panel(cells.some_columns(j, 1), column.memptr());
  return column;
}

/// entry(i, j) for all pairs of these variables.
template <class Variables, class Entry>
arma::mat gather_block(const Layout& layout, const Variables& variables, const Entry& entry) {
  const std::size_t size = variables.size();
  arma::mat block(size, size, arma::fill::zeros);
  for (std::size_t b = 0; b < size; ++b) {
    if (!layout.owns(variables[b])) continue;
    for (std::size_t a = 0; a < size; ++a) block.at(a, b) = entry(variables[a], variables[b]);
  }
  layout.team().add_up(block);
  return block;
}

/// The first cell, by columns, at which holds(i, j).
template <class Holds>
std::optional<Cell> first_cell(const Layout& layout, const Holds& holds) {
  const std::size_t n = layout.order();
  const arma::vec rows = by_column(layout, [&](std::size_t j) {
    std::size_t i = 0;
    while (i < n && !holds(i, j)) ++i;
    return static_cast<double>(i);
  });
  for (std::size_t j = 0; j < n; ++j) {
    const auto i = static_cast<std::size_t>(rows[j]);
    if (i < n) return Cell{i, j};
  }
  return std::nullopt;
}

/// The first cell with the highest score(i, j), if that is above `least`. NaN does not count.
template <class Score>
std::optional<Cell> highest_cell(const Layout& layout, double least, const Score& score) {
  const std::size_t n = layout.order();
  const arma::vec highest = by_column(layout, [&](std::size_t j) {
    double found = least;
    for (std::size_t i = 0; i < n; ++i) {
      const double value = score(i, j);
      found = value > found ? value : found;
    }
    return found;
  });
  if (n == 0 || !(highest.max() > least)) return std::nullopt;
  const std::size_t j = highest.index_max();
  const double row = from_owner(layout, j, [&] {
    std::size_t i = 0;
    while (i + 1 < n && !(score(i, j) >= highest[j])) ++i;
    return static_cast<double>(i);
  });
  return Cell{static_cast<std::size_t>(row), j};
}

/// How many cells have holds(i, j).
template <class Holds>
std::size_t count_cells(const Layout& layout, const Holds& holds) {
  return static_cast<std::size_t>(arma::accu(by_column(layout, [&](std::size_t j) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < layout.order(); ++i) count += holds(i, j) ? 1 : 0;
    return static_cast<double>(count);
  })));
}

/// The sums of terms(i, j) over all cells of a symmetric matrix, from its lower triangle. Neither
/// threads nor processes change their order.
template <std::size_t Count, class Terms>
std::array<double, Count> sum_symmetric(const Layout& layout, const Terms& terms) {
  const std::size_t n = layout.order();
  arma::mat columns(Count, n, arma::fill::zeros);
  for_columns(layout, [&](std::size_t j) {
    const Terms local = terms;
    std::array<double, Count> sums{};
    for (std::size_t i = j + 1; i < n; ++i) {
      const std::array<double, Count> term = local(i, j);
      for (std::size_t k = 0; k < Count; ++k) sums[k] += term[k];
    }
    const std::array<double, Count> diagonal = local(j, j);
    for (std::size_t k = 0; k < Count; ++k) columns.at(k, j) = diagonal[k] + 2.0 * sums[k];
  });
  layout.team().add_up(columns);
  std::array<double, Count> sums{};
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t k = 0; k < Count; ++k) sums[k] += columns.at(k, j);
  }
  return sums;
}

}  // namespace svip::detail
