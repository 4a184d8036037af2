#include "linalg/fill_estimate.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/factor/lists.hpp"
#include "support/deadline.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// A dense factor on a separator this wide takes 4e10 flops.
constexpr std::size_t hopeless_width = 5000;

/// Calls visit(row, variable) for each entry of the stacked matrices.
template <class Visit>
void for_each_place(const std::vector<PlacedMatrix>& matrices, const Visit& visit) {
  std::size_t rows = 0;
  for (const PlacedMatrix& placed : matrices) {
    placed.matrix.for_each(
        [&](std::size_t i, std::size_t j, double) { visit(rows + i, placed.offset + j); });
    rows += placed.matrix.rows();
  }
}

}  // namespace

bool fills_in_hopelessly(std::size_t variables, const std::vector<PlacedMatrix>& matrices) {
  if (variables <= hopeless_width) return false;
  std::size_t rows = 0;
  std::size_t entries = 0;
  for (const PlacedMatrix& placed : matrices) {
    rows += placed.matrix.rows();
    entries += placed.matrix.entry_count();
  }
  if (entries >= factor::no_index) return true;
  const factor::Lists by_rows =
      factor::gather_lists(rows, [&](const auto& add) { for_each_place(matrices, add); });
  const factor::Lists by_columns = factor::gather_lists(variables, [&](const auto& add) {
    for_each_place(matrices, [&](std::size_t i, std::size_t j) { add(j, i); });
  });
  // An ordering would put dense rows and columns last, so they count as seen from the start.
  const auto dense = static_cast<std::size_t>(std::sqrt(variables));
  std::vector<bool> row_seen(rows);
  std::vector<bool> seen(variables);
  for (std::size_t i = 0; i < rows; ++i) row_seen[i] = by_rows[i].size() > dense;
  for (std::size_t j = 0; j < variables; ++j) seen[j] = by_columns[j].size() > dense;
  const std::vector<bool> is_dense = row_seen;
  const auto is_sparse = [&](std::uint32_t row) { return !is_dense[row]; };

  // Each level of a breadth-first search separates the graph. In a mesh the levels stay near
  // sqrt(n); in a random graph one of them holds most of the variables.
  const auto limit = std::max(hopeless_width, 16 * dense);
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
        if (std::ranges::count_if(by_columns[variable], is_sparse) > 2 && ++width > limit)
          return true;
        for (const std::uint32_t row : by_columns[variable]) {
          if (row_seen[row]) continue;
          row_seen[row] = true;
          for (const std::uint32_t neighbour : by_rows[row]) {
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
