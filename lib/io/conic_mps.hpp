#pragma once

#include <vector>

#include "io/mps.hpp"
#include "svip/cone.hpp"

namespace svip::detail {

/// A quadratic row that has become a cone.
struct QuadraticRow {
  enum class Shape {
    norm,       ///< (t, F x)
    parabola,   ///< (u, constant, F x), rotated
    hyperbola,  ///< (u, v, F x), rotated
  };

  std::size_t row = 0;
  std::size_t first = 0;  ///< of its cone's entries
  Shape shape = Shape::norm;
  double sign = 1.0;  ///< -1 if the row has a lower bound
};

/// An MPS problem as a cone program. Each quadratic row leaves an empty row without bounds in its
/// place.
struct ConicMps {
  ConeProgram program{};
  std::vector<QuadraticRow> quadratic_rows{};
};

/// Throws InputError for a quadratic row that is not convex.
ConicMps to_conic_mps(MpsModel model);

/// The point's y, with the multipliers of the quadratic rows as the file states them. Where a row's
/// gradient vanishes, at the tip of its cone, none need exist and 0 is given.
arma::vec stated_multipliers(const ConeProgram& program, const std::vector<QuadraticRow>& rows,
                             const ConePoint& point);

}  // namespace svip::detail
