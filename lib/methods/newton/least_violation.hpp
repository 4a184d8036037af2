#pragma once

#include "methods/newton/conic_form.hpp"

namespace svip::detail {

/// A linear problem that always has a solution: the least total violation of some of the conditions
/// that a solution of the original must meet. If that is positive, its multipliers prove it.
class LeastViolation {
 public:
  enum class Of {
    constraints,  ///< C x is within its bounds and cones
    balance,      ///< P x + q + C' y = 0, with any x, and a y that pushes only against bounds
    both,
  };

  LeastViolation(const ConicForm& original, const Units& units, Of conditions);

  [[nodiscard]] const ConicForm& form() const { return form_; }
  /// From a point of that form, a direction of the original with P' x = C' y, whose x keeps the
  /// constraints. It is a proof if q' x + (the largest y' C x within the constraints) < 0.
  [[nodiscard]] FormPoint direction(const FormPoint& point) const;

 private:
  const ConicForm& original_;
  ConicForm form_;
  // Among the rows of A; those that are left out are empty.
  Range linear_rows_;
  Range balance_rows_;
  Range cone_rows_;
};

}  // namespace svip::detail
