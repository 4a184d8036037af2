#include "linalg/term_sizes.hpp"

namespace svip::detail {
namespace {

template <class Apply>
void add_probed_sizes(const Apply& apply, View u, Span sums) {
  arma::vec flipped = to_vector(u);
  for (std::size_t j = 0; j < u.size(); ++j) flipped[j] *= random_sign(j);
  arma::vec plain(sums.size());
  arma::vec mixed(sums.size());
  apply(u, plain);
  apply(flipped, mixed);
  for (std::size_t i = 0; i < sums.size(); ++i) {
    sums[i] += std::max(std::abs(plain[i]), std::abs(mixed[i]));
  }
}

}  // namespace

void add_term_sizes(const Matrix& matrix, View u, Span sums) {
  if (!matrix.is_stored()) {
    return add_probed_sizes([&](View in, Span out) { matrix.apply(in, out); }, u, sums);
  }
  matrix.for_each([=](std::size_t i, std::size_t j, double v) { sums[i] += std::abs(v * u[j]); });
}

void add_transposed_term_sizes(const Matrix& matrix, View u, Span sums) {
  if (!matrix.is_stored()) {
    return add_probed_sizes([&](View in, Span out) { matrix.apply_transpose(in, out); }, u, sums);
  }
  matrix.for_each([=](std::size_t i, std::size_t j, double v) { sums[j] += std::abs(v * u[i]); });
}

}  // namespace svip::detail
