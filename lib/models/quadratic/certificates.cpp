#include "models/quadratic/certificates.hpp"

#include "methods/termination/certificates.hpp"

namespace svip::detail::quadratic {
namespace {

/// M v or M' v, beside the sums of the sizes of their terms.
std::pair<arma::vec, arma::vec> product_and_sizes(const Matrix& matrix, const arma::vec& v,
                                                  bool transposed) {
  arma::vec product(transposed ? matrix.columns() : matrix.rows(), arma::fill::zeros);
  arma::vec sizes = product;
  matrix.for_each([&](std::size_t i, std::size_t j, double value) {
    const double term = value * v[transposed ? i : j];
    product[transposed ? j : i] += term;
    sizes[transposed ? j : i] += std::abs(term);
  });
  return {product, sizes};
}

}  // namespace

std::optional<arma::vec> farkas_certificate(const Program& program, const ScaledProgram& scaled,
                                            const arma::vec& y) {
  const std::size_t m = program.rows();
  arma::vec rows = y.head(m);
  for (std::size_t i = 0; i < m; ++i) {
    if (std::isinf(program.pushed_bound(i, rows[i]))) rows[i] = 0.0;
  }
  return first_clean(rows, scaled.multiplier_unit.head(m), [&](arma::vec& candidate) {
    const auto [pull, sizes] = product_and_sizes(program.A, candidate, true);
    candidate = arma::join_cols(candidate, -pull);
    double support = 0.0;
    double support_size = 0.0;
    double leftover = 0.0;
    for (std::size_t i = 0; i < candidate.n_elem; ++i) {
      // What is only rounding counts as zero, whether its bound is huge or absent.
      if (i >= m && std::abs(candidate[i]) <= certificate_accuracy * sizes[i - m]) {
        leftover += std::abs(std::exchange(candidate[i], 0.0)) * scaled.variable_unit[i - m];
      }
      if (std::isinf(program.pushed_bound(i, candidate[i]))) return false;
      const double bound = program.pushed_bound(i, candidate[i]);
      support += candidate[i] * bound;
      support_size += std::abs(bound) * (i < m ? std::abs(candidate[i]) : sizes[i - m]);
    }
    // What is left of A' y + z must also rule out every x of a sane size.
    return support < -certificate_accuracy * support_size - sane_size * leftover;
  });
}

std::optional<arma::vec> improving_ray(const Program& program, const ScaledProgram& scaled,
                                       const arma::vec& direction) {
  const std::size_t m = program.rows();
  const auto leaves = [&](std::size_t i, double change) {
    return std::isfinite(program.pushed_bound(i, change));
  };
  arma::vec allowed = direction;
  for (std::size_t j = 0; j < allowed.n_elem; ++j) {
    if (leaves(m + j, allowed[j])) allowed[j] = 0.0;
  }
  return first_clean(allowed, scaled.variable_unit, [&](const arma::vec& ray) {
    const double descent = -dot(program.q, ray);
    if (!(descent > 1e3 * certificate_accuracy * arma::dot(arma::abs(program.q), arma::abs(ray))))
      return false;
    const auto [curvature, curvature_sizes] = product_and_sizes(program.P, ray, false);
    if (arma::any(arma::abs(curvature) > certificate_accuracy * curvature_sizes)) return false;
    const auto [change, sizes] = product_and_sizes(program.A, ray, false);
    for (std::size_t i = 0; i < m; ++i) {
      if (leaves(i, change[i]) && std::abs(change[i]) > certificate_accuracy * sizes[i])
        return false;
    }
    return true;
  });
}

}  // namespace svip::detail::quadratic
