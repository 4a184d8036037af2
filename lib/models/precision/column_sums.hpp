#pragma once

#include <cstddef>
#include <vector>

#include "linalg/vector.hpp"

namespace svip::detail::sparse_inverse {

/// out += factor * column.
void add_column(Span out, double factor, const double* column);

/// out = the sum over k of weights[k] times the column that starts at columns[k]. Those with a zero
/// weight are not read.
void combine_columns(const std::vector<const double*>& columns, View weights, Span out);

}  // namespace svip::detail::sparse_inverse
