#pragma once

#include "tests/support/restated.hpp"

namespace svip::testing {

/// A point of the cone and one of its dual, with a product of zero and a sum that is inside.
std::pair<arma::vec, arma::vec> complementary_pair(Random& random, const Cone& cone);

/// A cone program with cones of every kind, on rows and on variables, and with rows and bounds.
struct PlantedCones {
  /// With no solution it is infeasible or, if `runs_away`, unbounded.
  PlantedCones(Restatement& how, Random& random, bool is_quadratic, bool has_matrices,
               bool runs_away = false);

  /// In the planted units, and relative for the objective, which alone is unique if it is linear.
  [[nodiscard]] double error_of(const ConeResult& result) const;

  ConeProgram program;
  arma::vec x;
  arma::vec unit;
  double objective = 0.0;
  double objective_unit = 1.0;
};

}  // namespace svip::testing
