#include "linalg/fill_estimate.hpp"

#include <algorithm>
#include <cmath>

#include "support/deadline.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// A dense factor on a separator this wide takes 4e10 flops.
constexpr std::size_t hopeless_width = 5000;

/// The pattern of the stacked matrices, without the dense rows and columns that an ordering would
/// put last anyway.
SparseRows incidence(std::size_t variables, const std::vector<PlacedMatrix>& matrices) {
  const auto dense = static_cast<std::uint32_t>(std::sqrt(static_cast<double>(variables)));
  std::vector<SparseRows::Entry> entries;
  std::vector<std::uint32_t> in_column(variables);
  std::size_t rows = 0;
  for (const PlacedMatrix& placed : matrices) {
    std::vector<std::uint32_t> in_row(placed.matrix.rows());
    placed.matrix.for_each([&](std::size_t i, std::size_t j, double) {
      ++in_row[i];
      ++in_column[placed.offset + j];
    });
    entries.reserve(entries.size() + placed.matrix.entry_count());
    placed.matrix.for_each([&](std::size_t i, std::size_t j, double) {
      if (in_row[i] > dense || in_column[placed.offset + j] > dense) return;
      entries.push_back({static_cast<std::uint32_t>(rows + i),
                         static_cast<std::uint32_t>(placed.offset + j), 1.0});
    });
    rows += placed.matrix.rows();
  }
  return {rows, variables, entries};
}

}  // namespace

bool fills_in_hopelessly(std::size_t variables, const std::vector<PlacedMatrix>& matrices) {
  if (variables <= hopeless_width) return false;
  const SparseRows by_rows = incidence(variables, matrices);
  const SparseRows by_columns = by_rows.transposed();

  // Each level of a breadth-first search separates the graph. In a mesh the levels stay near
  // sqrt(n); in a random graph one of them holds most of the variables.
  const auto limit = std::max(hopeless_width, 16 * static_cast<std::size_t>(std::sqrt(variables)));
  std::vector<bool> row_seen(by_rows.rows());
  std::vector<bool> seen(variables);
  std::vector<std::uint32_t> level;
  std::vector<std::uint32_t> next;
  for (std::uint32_t root = 0; root < variables; ++root) {
    if (seen[root]) continue;
    seen[root] = true;
    for (level = {root}; !level.empty(); level.swap(next)) {
      check_deadline();
      next.clear();
      std::size_t width = 0;
      for (const std::uint32_t variable : level) {
        // A variable in two rows or fewer is eliminated without much fill.
        if (by_columns.columns_of(variable).size() > 2 && ++width > limit) return true;
        for (const std::uint32_t row : by_columns.columns_of(variable)) {
          if (row_seen[row]) continue;
          row_seen[row] = true;
          for (const std::uint32_t neighbour : by_rows.columns_of(row)) {
            if (!seen[neighbour]) next.push_back(neighbour);
            seen[neighbour] = true;
          }
        }
      }
    }
  }
  return false;
}

bool has_dense_gram(const Matrix& matrix) {
  std::vector<double> in_row(matrix.rows());
  matrix.for_each([&](std::size_t i, std::size_t, double) { ++in_row[i]; });
  const auto columns = static_cast<double>(matrix.columns());
  const double gram_entries = std::min(dot(in_row, in_row), columns * columns);
  return gram_entries > 4.0 * (static_cast<double>(matrix.entry_count()) + columns) + 1e3;
}

bool is_affordable(const SparseFactor::Cost& cost, std::size_t data_entries) {
  constexpr double bytes_an_entry = 32.0;  // with its index, and room for everything else
  const auto data = static_cast<double>(data_entries);
  const bool small = cost.entries <= 1e6;
  return small || (cost.entries <= 25.0 * data && cost.flops <= 2e4 * data &&
                   bytes_an_entry * cost.entries <= memory_limit_bytes());
}

}  // namespace svip::detail
