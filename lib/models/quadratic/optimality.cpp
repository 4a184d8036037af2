#include "models/quadratic/optimality.hpp"

#include <algorithm>
#include <array>

namespace svip::detail::quadratic {
namespace {

/// A certificate is exact for a matrix whose entries differ from the given ones by this share.
constexpr double certificate_accuracy = 1e-9;
/// Entries below one of these shares of the largest may be noise that spoils a certificate.
constexpr std::array noise_levels{1e-13, 1e-10, 1e-7, 1e-4};

/// The bound that a multiplier of this sign pushes against.
double pushed_bound(const Program& program, std::size_t i, double multiplier) {
  return multiplier > 0.0 ? program.upper[i] : multiplier < 0.0 ? program.lower[i] : 0.0;
}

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

/// The first cleaned and normalised copy of v that `passes` accepts; it may complete the copy.
template <class Passes>
std::optional<arma::vec> first_clean(const arma::vec& v, const arma::vec& scale,
                                     const Passes& passes) {
  const arma::vec sizes = arma::abs(v / scale);
  const double largest = max_norm(sizes);
  if (!(largest > 0.0 && largest < infinity)) return std::nullopt;
  for (const double level : noise_levels) {
    arma::vec cleaned = v % (sizes >= level * largest) / max_norm(v);
    if (passes(cleaned)) return cleaned;
  }
  return std::nullopt;
}

}  // namespace

double objective(const Program& program, const arma::vec& x) {
  arma::vec curvature(x.n_elem);
  program.P.apply(x, curvature);
  return 0.5 * dot(x, curvature) + dot(program.q, x) + program.constant;
}

Residuals measure(const Program& program, Iterate& point) {
  const std::size_t m = program.rows();
  arma::vec& x = point.x;
  arma::vec& y = point.y;
  if (!x.is_finite() || !y.is_finite()) return {.gap = infinity};
  for (std::size_t j = 0; j < x.n_elem; ++j)
    x[j] = clip(x[j], program.lower[m + j], program.upper[m + j]);
  const auto [activity, term_sizes] = product_and_sizes(program.A, x, false);
  const double largest_activity = max_norm(activity);

  double primal = 0.0;
  double complementarity = 0.0;
  for (std::size_t i = 0; i < y.n_elem; ++i) {
    if (std::isinf(pushed_bound(program, i, y[i]))) y[i] = 0.0;
    const double value = i < m ? activity[i] : x[i - m];
    complementarity += std::abs(y[i] * (pushed_bound(program, i, y[i]) - value));
    if (i >= m) continue;
    const double violation = std::abs(value - clip(value, program.lower[i], program.upper[i]));
    primal = std::max(primal, violation / std::max(1.0, std::min(term_sizes[i], largest_activity)));
  }

  arma::vec curvature(x.n_elem);
  arma::vec pull(x.n_elem);
  program.P.apply(x, curvature);
  program.pull(y, pull);
  const arma::vec gradient = curvature + program.q + pull;
  const double dual_scale =
      std::max({1.0, max_norm(curvature), max_norm(program.q), max_norm(pull)});
  // The duality gap is complementarity + x' gradient. No term may hide behind another's sign.
  const double gap = complementarity +
                     sum_of(x.n_elem, [&](std::size_t j) { return std::abs(x[j] * gradient[j]); });
  const double value = 0.5 * dot(x, curvature) + dot(program.q, x);
  const double size = std::min(std::abs(value), std::abs(value + program.constant));
  const double rounding = epsilon / 1e-9 * sum_of(x.n_elem, [&](std::size_t j) {
                            return std::abs(x[j] * program.q[j]);
                          });
  if (!std::isfinite(gap + value)) return {.gap = infinity};
  return {primal, max_norm(gradient) / dual_scale, gap / std::max({1.0, size, rounding})};
}

std::optional<arma::vec> farkas_certificate(const Program& program, const ScaledProgram& scaled,
                                            const arma::vec& y) {
  const std::size_t m = program.rows();
  arma::vec rows = y.head(m);
  for (std::size_t i = 0; i < m; ++i) {
    if (std::isinf(pushed_bound(program, i, rows[i]))) rows[i] = 0.0;
  }
  return first_clean(rows, scaled.constraint_scale.head(m), [&](arma::vec& candidate) {
    const auto [pull, sizes] = product_and_sizes(program.A, candidate, true);
    candidate = arma::join_cols(candidate, -pull);
    double support = 0.0;
    double support_size = 0.0;
    double leftover = 0.0;
    for (std::size_t i = 0; i < candidate.n_elem; ++i) {
      if (std::isinf(pushed_bound(program, i, candidate[i]))) {
        if (std::abs(candidate[i]) > certificate_accuracy * sizes[i - m]) return false;
        leftover += std::abs(std::exchange(candidate[i], 0.0)) * scaled.column_scale[i - m];
      }
      const double bound = pushed_bound(program, i, candidate[i]);
      support += candidate[i] * bound;
      support_size += std::abs(bound) * (i < m ? std::abs(candidate[i]) : sizes[i - m]);
    }
    // What is left of A' y + z must also rule out every x of a sane size.
    return support < -certificate_accuracy * support_size - 1e6 * leftover;
  });
}

std::optional<arma::vec> improving_ray(const Program& program, const ScaledProgram& scaled,
                                       const arma::vec& direction) {
  const std::size_t m = program.rows();
  const auto leaves = [&](std::size_t i, double change) {
    return std::isfinite(pushed_bound(program, i, change));
  };
  arma::vec allowed = direction;
  for (std::size_t j = 0; j < allowed.n_elem; ++j) {
    if (leaves(m + j, allowed[j])) allowed[j] = 0.0;
  }
  return first_clean(allowed, scaled.column_scale, [&](const arma::vec& ray) {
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
