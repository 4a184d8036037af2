// Each entry of a proof must hold to a share of its own terms. On a curved cone, where noise cannot
// be cleared, it may instead be small enough to rule out every solution up to a huge size.
#include "models/program/certificates.hpp"

#include "linalg/term_sizes.hpp"
#include "methods/termination/certificates.hpp"

namespace svip::detail {
namespace {

/// That size, as a multiple of the greatest that the data forces.
constexpr double ruled_out = 1e10;

double greatest_size(const Units& units, std::size_t k) {
  return units.unknown_sizes(k).greatest * units.scale(k);
}

/// Completes y with the multipliers of the bounds on x.
bool proves_infeasible(const ConicForm& form, const Units& units, Span y) {
  const std::size_t n = form.variables();
  const bool has_cones = !form.cones.empty();
  arma::vec sizes(n, arma::fill::zeros);
  form.A.apply_transpose(form.rows().read(y), y.first(n));
  add_transposed_term_sizes(form.A, form.rows().read(y), sizes);
  double support = 0.0;
  double support_size = 0.0;
  double leftover = 0.0;
  double noise = 0.0;
  for (std::size_t k = 0; k < y.size(); ++k) {
    if (k < n) {
      y[k] = -y[k];
      // What is only rounding counts as zero, whether its bound is huge or absent.
      const bool is_rounding = std::abs(y[k]) <= certificate_accuracy * sizes[k];
      if (!is_rounding && !has_cones && std::isinf(form.pushed_bound(k, y[k]))) return false;
      const double reach =
          is_rounding ? sane_size * units.of_unknown(k) : ruled_out * greatest_size(units, k);
      if (is_rounding) {
        leftover += reach * std::abs(std::exchange(y[k], 0.0));
      } else if (has_cones && std::abs(form.pushed_bound(k, y[k])) > reach) {
        noise = std::max(noise, reach * std::abs(std::exchange(y[k], 0.0)));
      }
    }
    const double bound = form.pushed_bound(k, y[k]);
    support += y[k] * bound;
    support_size += std::abs(bound) * (k < n ? sizes[k] : std::abs(y[k]));
  }
  return support < -least_contradiction * support_size - leftover - noise;
}

}  // namespace

std::optional<arma::vec> farkas_certificate(const ConicForm& form, const Units& units,
                                            ConeProjection& cones, const arma::vec& y) {
  arma::vec allowed = y;
  for (std::size_t k = 0; k < y.n_elem; ++k) {
    if (k < form.variables() || std::isinf(form.pushed_bound(k, y[k]))) allowed[k] = 0.0;
  }
  return first_clean(allowed, units.of_unknowns(), [&](arma::vec& candidate) {
    if (!proves_infeasible(form, units, candidate)) return false;
    cones.of_multipliers(form.cone_rows().of(candidate));
    return proves_infeasible(form, units, candidate);
  });
}

std::optional<arma::vec> improving_ray(const ConicForm& form, const Units& units,
                                       ConeProjection& cones, const arma::vec& direction) {
  const std::size_t n = form.variables();
  const auto leaves = [&](std::size_t k, double change) {
    return change != 0.0 && std::isfinite(form.pushed_bound(k, change));
  };
  arma::vec allowed = direction;
  for (std::size_t j = 0; j < n; ++j) {
    if (leaves(j, allowed[j])) allowed[j] = 0.0;
  }
  return first_clean(allowed, units.of_unknowns().head(n), [&](const arma::vec& ray) {
    const double descent = -dot(form.q, ray);
    if (!(descent > 1e3 * certificate_accuracy * arma::dot(arma::abs(form.q), arma::abs(ray)))) {
      return false;
    }
    // P d, and then what A d must lose to keep the constraints.
    arma::vec errors(form.size());
    arma::vec sizes(form.size());
    form.P.apply(ray, Span(errors).first(n));
    add_term_sizes(form.P, ray, Span(sizes).first(n));
    form.A.apply(ray, form.rows().of(errors));
    add_term_sizes(form.A, ray, form.rows().of(sizes));
    const auto is_small = [&](std::size_t k) {
      const double error = std::abs(errors[k]);
      if (form.cones.empty()) return error <= certificate_accuracy * sizes[k];
      const bool is_rounding = error <= certificate_accuracy * sizes[k];
      return error * (is_rounding ? sane_size : ruled_out) * greatest_size(units, k) <= descent;
    };
    const Range in_cones = form.cone_rows();
    for (std::size_t k = 0; k < in_cones.offset; ++k) {
      if ((k < n || leaves(k, errors[k])) && !is_small(k)) return false;
    }
    arma::vec nearest = errors.tail(in_cones.size);
    cones.of_slack(nearest);
    add_scaled(in_cones.of(errors), -1.0, nearest);
    for (std::size_t k = in_cones.offset; k < in_cones.end(); ++k) {
      if (!is_small(k)) return false;
    }
    return true;
  });
}

}  // namespace svip::detail
