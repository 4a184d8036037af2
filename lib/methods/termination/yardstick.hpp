#pragma once

#include <vector>

#include "methods/scaling/units.hpp"

namespace svip::detail {

/// The scale against which each equation's error is measured, in that equation's own units.
///
/// It is the size of the terms that meet in the equation, held between limits from the data. The
/// point can lower a scale, which makes the test stricter, but never raise it past those limits.
class Yardstick {
 public:
  Yardstick(const Units& units, double tolerance);

  /// Takes a point and, for each equation, the sum of the sizes of its terms without the constant.
  /// They must stay in place while scales are asked for.
  void observe(View unknowns, View terms, std::size_t variables);

  /// `constant` is the size of the constant that is in force in the equation.
  [[nodiscard]] double of_equation(std::size_t k, double constant) const;
  /// The unknown's own size, or the usual one of its kind if that is more.
  [[nodiscard]] double of_unknown(std::size_t k) const;
  /// The usual size alone.
  [[nodiscard]] double floor_of_unknown(std::size_t k) const;
  /// The size of an objective when each unknown and equation has its usual size.
  [[nodiscard]] double floor_of_objective() const;

 private:
  const Units& units_;
  double tolerance_;
  View unknowns_;
  View terms_;
  std::vector<double> floors_;  // of each kind, equilibrated
};

}  // namespace svip::detail
