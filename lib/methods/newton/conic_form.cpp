#include "methods/newton/conic_form.hpp"

#include "sets/second_order_cone.hpp"

namespace svip::detail {
namespace {

/// How far each entry of -lower is from the cone. The sizes are equilibrated.
void find_cone_residuals(const PlacedCone& cone, Span entries) {
  if (cone.kind != Cone::Kind::semidefinite) {
    arma::vec nearest = to_vector(entries);
    project_on_second_order_cone(nearest, cone.kind == Cone::Kind::rotated);
    // Inside the cone, the difference is only the rounding of the rotation.
    const double noise = 8.0 * epsilon * max_norm(entries);
    for (std::size_t k = 0; k < entries.size(); ++k) {
      entries[k] = std::abs(entries[k] - nearest[k]) > noise ? entries[k] - nearest[k] : 0.0;
    }
    return;
  }
  // A decomposition would be dear, so only the minors of order 2 count.
  const std::size_t order = packed_order(cone.size).value_or(0);
  arma::vec room(order);
  for (std::size_t i = 0; i < order; ++i) {
    room[i] = std::sqrt(std::max(0.0, entries[packed_column(order, i)]));
  }
  for_packed(order, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
    const double excess = i == j ? -entries[k] : std::abs(entries[k]) - factor * room[i] * room[j];
    entries[k] = std::max(0.0, excess);
  });
}

Outline make_outline(const ConicForm& form) {
  const std::size_t n = form.variables();
  Outline outline(n, form.A.rows());
  outline.blocks = {{form.P, 0, 0}, {form.A, n, 0}};
  outline.curvature.head(n) = arma::abs(form.P.diagonal());
  outline.constant.head(n) = arma::abs(form.q);
  for (std::size_t k = 0; k < form.size(); ++k) {
    const bool has_zero_bound = form.lower[k] == 0.0 || form.upper[k] == 0.0;
    arma::vec& sizes = k < n ? outline.extent : has_zero_bound ? outline.limit : outline.constant;
    sizes[k] = nearest_bound(form.lower[k], form.upper[k]);
  }
  for (const PlacedCone& cone : form.cones) {
    if (cone.size > 1) outline.ties.push_back({cone, tie_of(cone.kind)});
  }
  return outline;
}

}  // namespace

void ConicForm::constrain(View x, Span out) const {
  assign(out.first(variables()), x);
  A.apply(x, rows().of(out));
}

void ConicForm::pull(View y, Span out) const {
  A.apply_transpose(rows().read(y), out);
  add_scaled(out, 1.0, y.first(variables()));
}

Set ConicForm::cone_set() const {
  std::vector<std::pair<arma::uword, Set>> parts;
  parts.reserve(cones.size());
  for (const PlacedCone& cone : cones) {
    parts.emplace_back(cone.size, cone.size == 1                          ? Set::nonnegative()
                                  : cone.kind == Cone::Kind::second_order ? Set::second_order_cone()
                                  : cone.kind == Cone::Kind::rotated      ? rotated_cone()
                                                                          : Set::psd_cone());
  }
  return Set::product(std::move(parts));
}

Tie tie_of(Cone::Kind kind) {
  if (kind == Cone::Kind::second_order) return Tie::uniform;
  return kind == Cone::Kind::rotated ? Tie::hyperbolic : Tie::congruent;
}

Units find_units(const ConicForm& form, const Units* earlier) {
  const std::size_t n = form.variables();
  Units units(make_outline(form), earlier);

  arma::vec rest(form.size(), arma::fill::zeros);
  for (std::size_t j = 0; j < n; ++j) rest[j] = clip(0.0, form.lower[j], form.upper[j]);
  arma::vec residuals(form.size(), arma::fill::none);
  form.P.apply(View(rest).first(n), Span(residuals).first(n));
  form.A.apply(View(rest).first(n), form.rows().of(residuals));
  std::vector<bool> is_held(n);
  for (std::size_t j = 0; j < n; ++j) {
    const double force = residuals[j] + form.q[j];
    residuals[j] = clip(force, (rest[j] - form.upper[j]) / units.step(j),
                        (rest[j] - form.lower[j]) / units.step(j));
    is_held[j] = residuals[j] != force;
  }
  for (std::size_t k = n; k < form.cone_rows().offset; ++k) {
    residuals[k] -= clip(residuals[k], form.lower[k], form.upper[k]);
  }
  for (const PlacedCone& cone : form.cones) {
    for (std::size_t k = cone.offset; k < cone.end(); ++k) {
      residuals[k] = (residuals[k] - form.lower[k]) * units.scale(k);
    }
    find_cone_residuals(cone, cone.of(residuals));
    for (std::size_t k = cone.offset; k < cone.end(); ++k) residuals[k] /= units.scale(k);
  }
  units.include_forcing(rest, residuals, std::move(is_held));
  return units;
}

}  // namespace svip::detail
