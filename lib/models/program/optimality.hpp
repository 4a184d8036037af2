#pragma once

#include "methods/termination/measures.hpp"
#include "methods/termination/yardstick.hpp"
#include "models/program/cone_projection.hpp"
#include "models/program/program.hpp"

namespace svip::detail {

/// The two tests of a program that docs/verdicts.md defines, on its own, unscaled data.
class Optimality {
 public:
  Optimality(const Program& program, const Units& units, ConeProjection& cones, double tolerance);

  /// Puts x within its own bounds, clears multipliers that push against no bound, and measures. A
  /// point with no slack is given the nearest, and its multipliers are put in their cones. The
  /// second test is dearer, and is left out, as if met, where the first is above `needed`.
  Measurement measure(FormPoint& point, double needed = infinity);
  /// The point last measured, laid out as the units are.
  [[nodiscard]] View unknowns() const { return unknowns_; }

 private:
  struct Gap {
    double gap = 0.0;
    double objective = 0.0;  ///< its size
  };

  void admit(FormPoint& point);
  [[nodiscard]] Gap find_gap(const FormPoint& point) const;
  [[nodiscard]] Residuals in_the_max_norm(const Gap& gap, double dual_scale) const;
  [[nodiscard]] Residuals as_semidefinite_program(const Gap& gap) const;
  Residuals entry_by_entry(const FormPoint& point);
  Residuals measure_cone(const PlacedCone& cone, const FormPoint& point, double objective);

  const Program& program_;
  const ConicForm& form_;
  ConeProjection& cones_;
  Yardstick yardstick_;
  arma::vec curvature_;
  arma::vec gradient_;
  // These have an entry for each row of C.
  arma::vec values_;
  arma::vec violations_;
  arma::vec unknowns_;
  arma::vec terms_;
  /// The size at which each multiplier begins to matter to some variable; for a cone's row, its
  /// scale.
  arma::vec felt_;
};

}  // namespace svip::detail
