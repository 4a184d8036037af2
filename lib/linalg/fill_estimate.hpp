#pragma once

#include <cstddef>
#include <vector>

#include "linalg/matrix.hpp"
#include "linalg/sparse_factor.hpp"

namespace svip::detail {

/// A matrix whose columns are the variables from `offset` on.
struct PlacedMatrix {
  Matrix matrix;
  std::size_t offset = 0;
};

/// True if the graph that joins variables sharing a row is so well connected that any factor would
/// be hopelessly dense. It takes linear time, where the symbolic analysis of such a graph does not.
/// Throws OutOfTime.
bool fills_in_hopelessly(std::size_t variables, const std::vector<PlacedMatrix>& matrices);

/// Whether M' M would have many more entries than M.
bool has_dense_gram(const Matrix& matrix);

/// Whether a factor fits in memory, and costs a bounded number of products with the data.
bool is_affordable(const SparseFactor::Cost& cost, std::size_t data_entries);

}  // namespace svip::detail
