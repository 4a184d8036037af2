#include "io/forced_sizes.hpp"

#include <algorithm>

#include "linalg/sparse_rows.hpp"

namespace svip::detail {

arma::vec forced_sizes(const QuadraticProgram& program) {
  const auto distance_from_zero = [](double lower, double upper) {
    return std::max({lower, -upper, 0.0});
  };
  const SparseRows rows(program.A);
  const SparseRows columns = rows.transposed();
  arma::vec sizes(columns.rows());
  for (std::size_t j = 0; j < sizes.n_elem; ++j)
    sizes[j] = distance_from_zero(program.lower[j], program.upper[j]);
  rows.for_each([&](std::size_t i, std::size_t j, double value) {
    // k terms of random signs add up to sqrt(k) times one of them.
    const double terms = std::sqrt(static_cast<double>(rows.columns_of(i).size()));
    sizes[j] = std::max(sizes[j],
                        distance_from_zero(program.l[i], program.u[i]) / (terms * std::abs(value)));
  });

  // Breadth first: in an equation, a term of no size yet is as large as the largest.
  auto known = arma::conv_to<std::vector<arma::uword>>::from(arma::uvec(arma::find(sizes > 0.0)));
  std::vector<bool> is_used(rows.rows());
  for (std::size_t next = 0; next < known.size(); ++next) {
    for (const std::size_t i : columns.columns_of(known[next])) {
      if (is_used[i] || program.l[i] != program.u[i]) continue;
      is_used[i] = true;
      const auto at = rows.columns_of(i);
      const View values = rows.values_of(i);
      double largest = 0.0;
      for (std::size_t k = 0; k < at.size(); ++k)
        largest = std::max(largest, std::abs(values[k]) * sizes[at[k]]);
      for (std::size_t k = 0; k < at.size(); ++k) {
        if (sizes[at[k]] > 0.0) continue;
        sizes[at[k]] = largest / std::abs(values[k]);
        known.push_back(at[k]);
      }
    }
  }
  return sizes;
}

}  // namespace svip::detail
