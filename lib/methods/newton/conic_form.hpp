#pragma once

#include <armadillo>
#include <vector>

#include "linalg/matrix.hpp"
#include "linalg/packed.hpp"
#include "methods/scaling/units.hpp"
#include "svip/cone.hpp"
#include "svip/set.hpp"

namespace svip::detail {

struct PlacedCone : Range {
  Cone::Kind kind = Cone::Kind::second_order;
};

/// The problem that every program, and every affine variational inequality, is put in:
///
///     P x + q + C' y = 0,   with C = [I; A] and y normal at C x to the set of
///     lower <= C x <= upper.
///
/// P is monotone. The last rows may belong to cones; there C x - lower and -y lie in the cone, and
/// `upper` is infinite. Bounds, cones and units are all indexed by the rows of C.
struct ConicForm {
  Matrix P;
  bool is_symmetric = true;
  arma::vec q;
  Matrix A;
  arma::vec lower;
  arma::vec upper;
  std::vector<PlacedCone> cones{};  ///< one after another, up to the last row

  [[nodiscard]] std::size_t variables() const { return q.n_elem; }
  [[nodiscard]] std::size_t size() const { return lower.n_elem; }
  [[nodiscard]] Range rows() const { return {variables(), A.rows()}; }
  [[nodiscard]] Range cone_rows() const {
    const std::size_t first = cones.empty() ? size() : cones.front().offset;
    return {first, size() - first};
  }
  void append_cone(Cone::Kind kind, std::size_t offset, std::size_t entries) {
    cones.push_back({{offset, entries}, kind});
  }

  /// The bound that a multiplier of this sign pushes against.
  [[nodiscard]] double pushed_bound(std::size_t k, double multiplier) const {
    if (k >= cone_rows().offset) return lower[k];
    return multiplier > 0.0 ? upper[k] : multiplier < 0.0 ? lower[k] : 0.0;
  }

  /// out = C x.
  void constrain(View x, Span out) const;
  /// out = C' y.
  void pull(View y, Span out) const;
  /// The product of the cones.
  [[nodiscard]] Set cone_set() const;
};

/// x, and a multiplier for each row of C.
struct FormPoint {
  arma::vec x{};
  arma::vec y{};
  /// A point of the cones near C x - lower, on their rows. If it is given, -y is in the cones too.
  arma::vec slack{};
};

/// Which changes of unit keep the cone.
Tie tie_of(Cone::Kind kind);

/// Calls visit(k, value) for the entries of the cone's identity that are not zero.
template <class Visit>
void for_identity(const PlacedCone& cone, const Visit& visit) {
  if (cone.kind == Cone::Kind::second_order) return visit(cone.offset, 1.0);
  if (cone.kind == Cone::Kind::rotated) {
    visit(cone.offset, std::sqrt(0.5));
    return visit(cone.offset + 1, std::sqrt(0.5));
  }
  const std::size_t order = packed_order(cone.size).value_or(0);
  for (std::size_t i = 0; i < order; ++i) visit(cone.offset + packed_column(order, i), 1.0);
}

/// `earlier` are the units of a form with the same matrices and cones, if there is one.
Units find_units(const ConicForm& form, const Units* earlier = nullptr);

}  // namespace svip::detail
