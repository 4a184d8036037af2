#include "linalg/term_sizes.hpp"

namespace svip::detail {
namespace {

/// Calls take(i, term, size) for the terms of each entry i of M u, or of M' u. A matrix known by
/// its products shows one term for each.
template <bool Transposed, class Take>
void for_each_term(const Matrix& matrix, View u, const Take& take) {
  if (matrix.is_stored()) {
    return matrix.for_each([=](std::size_t i, std::size_t j, double value) {
      const double term = value * u[Transposed ? i : j];
      take(Transposed ? j : i, term, std::abs(term));
    });
  }
  const auto product = [&](View in) {
    arma::vec out(Transposed ? matrix.columns() : matrix.rows());
    Transposed ? matrix.apply_transpose(in, out) : matrix.apply(in, out);
    return out;
  };
  arma::vec flipped = to_vector(u);
  for (std::size_t j = 0; j < u.size(); ++j) flipped[j] *= random_sign(j);
  const arma::vec plain = product(u);
  const arma::vec mixed = product(flipped);
  for (std::size_t i = 0; i < plain.n_elem; ++i) {
    take(i, plain[i], std::max(std::abs(plain[i]), std::abs(mixed[i])));
  }
}

auto adding_sizes_to(Span sums) {
  return [=](std::size_t i, double /*term*/, double size) { sums[i] += size; };
}

auto adding_terms_to(Span out, Span sums) {
  return [=](std::size_t i, double term, double size) {
    out[i] += term;
    sums[i] += size;
  };
}

}  // namespace

void add_term_sizes(const Matrix& matrix, View u, Span sums) {
  for_each_term<false>(matrix, u, adding_sizes_to(sums));
}

void add_transposed_term_sizes(const Matrix& matrix, View u, Span sums) {
  for_each_term<true>(matrix, u, adding_sizes_to(sums));
}

void add_product(const Matrix& matrix, View u, Span out, Span sums) {
  for_each_term<false>(matrix, u, adding_terms_to(out, sums));
}

void add_transposed_product(const Matrix& matrix, View u, Span out, Span sums) {
  for_each_term<true>(matrix, u, adding_terms_to(out, sums));
}

}  // namespace svip::detail
