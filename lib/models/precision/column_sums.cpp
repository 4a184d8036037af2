#include "models/precision/column_sums.hpp"

namespace svip::detail::sparse_inverse {
namespace {

/// Columns added in one pass, so that `out` is read and written once for all of them.
constexpr std::size_t columns_per_pass = 8;

/// The arrays are copies, which the sums cannot overwrite, and so stay in registers.
SVIP_VECTORISED void add_columns(Span out, const std::array<double, columns_per_pass> factors,
                                 const std::array<const double*, columns_per_pass> columns) {
  double* sums = out.data();
#pragma omp simd
  for (std::size_t i = 0; i < out.size(); ++i) {
    sums[i] += ((factors[0] * columns[0][i] + factors[1] * columns[1][i]) +
                (factors[2] * columns[2][i] + factors[3] * columns[3][i])) +
               ((factors[4] * columns[4][i] + factors[5] * columns[5][i]) +
                (factors[6] * columns[6][i] + factors[7] * columns[7][i]));
  }
}

}  // namespace

SVIP_VECTORISED void add_column(Span out, double factor, const double* column) {
  double* sums = out.data();
#pragma omp simd
  for (std::size_t i = 0; i < out.size(); ++i) sums[i] += factor * column[i];
}

void combine_columns(const std::vector<const double*>& columns, View weights, Span out) {
  std::ranges::fill(out, 0.0);
  std::array<double, columns_per_pass> factors{};
  std::array<const double*, columns_per_pass> waiting{};
  std::size_t count = 0;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    factors[count] = weights[k];
    waiting[count] = columns[k];
    count += weights[k] != 0.0 ? 1 : 0;
    if (count < columns_per_pass) continue;
    add_columns(out, factors, waiting);
    count = 0;
  }
  for (std::size_t k = 0; k < count; ++k) add_column(out, factors[k], waiting[k]);
}

}  // namespace svip::detail::sparse_inverse
