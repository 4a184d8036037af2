#include "methods/newton/scaled_form.hpp"

#include "linalg/sparse_assembly.hpp"

namespace svip::detail {
namespace {

/// The variables that the cone's rows are positive multiples of, one each and in order.
std::optional<Range> copied_variables(const PlacedCone& cone, const SparseRows& A) {
  const std::size_t first_row = cone.offset - A.columns();
  if (A.columns_of(first_row).empty()) return std::nullopt;
  const Range copied{A.columns_of(first_row)[0], cone.size};
  for (std::size_t i = 0; i < cone.size; ++i) {
    const auto columns = A.columns_of(first_row + i);
    if (columns.size() != 1 || columns[0] != copied.offset + i ||
        A.values_of(first_row + i)[0] < 0.0) {
      return std::nullopt;
    }
  }
  return copied;
}

/// Whether the vectors let the cone stand on those variables. Its slack is their only force,
/// so they must have no bounds.
bool vectors_allow(const PlacedCone& cone, const Range& variables, const ConicForm& form) {
  for (std::size_t i = 0, j = variables.offset; i < cone.size; ++i, ++j) {
    const bool is_bounded = form.lower[j] > -infinity || form.upper[j] < infinity;
    if (is_bounded || form.lower[cone.offset + i] != 0.0) return false;
  }
  return true;
}

}  // namespace

ScaledForm::ScaledForm(const ConicForm& form, const Units& units)
    : variables(form.variables()),
      linear_end(form.cone_rows().offset),
      cone_rows(form.cone_rows()),
      is_symmetric(form.is_symmetric),
      value_unit_(units.of_equations()),
      multiplier_unit_(units.of_unknowns()) {
  std::swap_ranges(value_unit_.begin(), value_unit_.begin() + variables, multiplier_unit_.begin());
  if (!form.cones.empty()) place_cones(form);
  assemble(form);
  static_cast<void>(take_vectors(form, units));
}

void ScaledForm::place_cones(const ConicForm& form) {
  const std::shared_ptr<const SparseRows> A = form.A.to_rows();
  // How many entries of P and of semidefinite cones each variable has. Such a cone's unknowns are
  // eliminated, so nothing else of that kind may act on them.
  std::vector<std::uint32_t> uses(variables);
  form.P.for_each([&](std::size_t, std::size_t j, double) { ++uses[j]; });
  for (const PlacedCone& cone : form.cones) {
    if (cone.kind != Cone::Kind::semidefinite) continue;
    for (std::size_t k = cone.offset; k < cone.end(); ++k) {
      for (const std::uint32_t j : A->columns_of(k - variables)) ++uses[j];
    }
  }
  std::vector<bool> is_taken(variables);
  std::size_t next_row = linear_end;
  cones.reserve(form.cones.size());
  for (const PlacedCone& cone : form.cones) {
    const Range copied = copied_variables(cone, *A).value_or(Range{});
    bool moves = copied.size > 0 && vectors_allow(cone, copied, form);
    for (std::size_t j = copied.offset; moves && j < copied.end(); ++j) {
      moves = !is_taken[j] && (cone.kind != Cone::Kind::semidefinite || uses[j] == 1);
    }
    if (!moves) {
      cones.push_back(
          {{{std::exchange(next_row, next_row + cone.size), cone.size}, cone.kind}, -1.0, cone});
      continue;
    }
    cones.push_back({{copied, cone.kind}, 1.0, cone});
    for (std::size_t j = copied.offset, k = cone.offset; j < copied.end(); ++j, ++k) {
      const double factor = A->values_of(k - variables)[0];
      is_taken[j] = true;
      value_unit_[j] = value_unit_[k] / factor;
      multiplier_unit_[j] = multiplier_unit_[k] * factor;
    }
  }
}

void ScaledForm::assemble(const ConicForm& form) {
  constexpr std::uint32_t dropped = UINT32_MAX;
  std::vector<std::uint32_t> places(cone_rows.size, dropped);
  std::size_t order = linear_end;
  for (const Block& cone : cones) {
    for (std::size_t i = 0; cone.sign < 0.0 && i < cone.size; ++i) {
      places[cone.origin.offset - linear_end + i] = static_cast<std::uint32_t>(order++);
    }
  }
  SparseAssembly entries;
  entries.reserve(form.P.entry_count() + 2 * form.A.entry_count());
  form.P.for_each([&](std::size_t i, std::size_t j, double value) {
    entries.add(i, j, value * value_unit_[j] / multiplier_unit_[i]);
    is_linear = false;
  });
  form.A.for_each([&](std::size_t i, std::size_t j, double value) {
    const std::size_t k = variables + i;
    const std::size_t place = k < linear_end ? k : places[k - linear_end];
    if (place == dropped) return;
    const double scaled = value * value_unit_[j] / value_unit_[k];
    entries.add(place, j, scaled);
    entries.add(j, place, scaled);
  });
  S = entries.to_matrix(order, order);
  constant.zeros(order);
}

bool ScaledForm::take_vectors(const ConicForm& form, const Units& units) {
  constant.head(variables) = form.q / multiplier_unit_.head(variables);
  lower = form.lower.head(linear_end) / value_unit_.head(linear_end);
  upper = form.upper.head(linear_end) / value_unit_.head(linear_end);
  for (const Block& cone : cones) {
    if (cone.sign > 0.0 && !vectors_allow({cone.origin, cone.kind}, cone, form)) return false;
    for (std::size_t i = 0, k = cone.origin.offset; cone.sign < 0.0 && i < cone.size; ++i, ++k) {
      constant[cone.offset + i] = -form.lower[k] / value_unit_[k];
    }
  }
  // Newton steps do not mind units that are off by this much.
  const auto is_near = [](double ratio) { return ratio < 30.0 && ratio > 1.0 / 30.0; };
  const std::size_t first = form.A.rows() > 0 ? variables : 0;
  for (std::size_t k = first; k < form.size(); ++k) {
    const double unknown = k < variables ? value_unit_[k] : multiplier_unit_[k];
    const double equation = k < variables ? multiplier_unit_[k] : value_unit_[k];
    if (!is_near(units.of_unknown(k) / unknown) || !is_near(units.of_equation(k) / equation)) {
      return false;
    }
  }
  return true;
}

void ScaledForm::scale(FormPoint& point) const {
  point.x /= value_unit_.head(variables);
  point.y /= multiplier_unit_;
  point.slack /= value_unit_.tail(point.slack.n_elem);
}

void ScaledForm::unscale(FormPoint& point) const {
  point.x %= value_unit_.head(variables);
  point.y %= multiplier_unit_;
  point.slack %= value_unit_.tail(point.slack.n_elem);
}

}  // namespace svip::detail
