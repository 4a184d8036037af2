#pragma once

#include <armadillo>
#include <optional>
#include <vector>

#include "models/calibration/model.hpp"

/// The checks behind every verdict. They work in double precision, on the model's own scale, and
/// trust nothing about where a matrix came from. Matrices are read in their lower triangle.
namespace svip::detail::calibration {

/// How far below the floor, relative to the diagonal, a matrix that is forced to be singular may
/// be.
double singular_slack(const Model& model);

/// Whether X - floor I + slack diag(unit) has a Cholesky factor. `work` holds a square.
bool clears_floor(const Model& model, const SymmetricMatrix& X, double slack, double* work);

/// Whether X is positive definite beyond doubt, apart from rows that are all zero.
bool is_definite_where_it_varies(const Model& model, const SymmetricMatrix& X, double* work);

void clip_to_bounds(const Model& model, SymmetricMatrix& X);

/// |W o (X - C)|_F.
double weighted_distance(const Model& model, const SymmetricMatrix& X);

struct DualValue {
  double value = 0.0;  ///< less `rounding`, so that it errs downwards
  double rounding = 0.0;
};

/// The minimum over the bounds of 1/2 |W o (X - C)|^2 - <Z, X - floor I>. `reach` is a distance
/// that the optimum does not exceed.
DualValue dual_function(const Model& model, const SymmetricMatrix& Z, double reach);

/// The distance at which the objective has this value.
inline double as_distance(double objective) {
  return objective > 0.0 ? std::sqrt(2.0 * objective) : 0.0;
}

/// What a distance's error is relative to, beside the distance itself.
double gap_floor(const Model& model);

/// The gap of a distance to its lower bound. One that overshoots has a gap too. Once the iterates
/// are `at_rounding`, a tiny distance is judged by entry.
double distance_gap(const Model& model, double distance, double lower_bound,
                    bool at_rounding = false);

/// The same for the part of the distance that no entry causes by lying outside its own bounds. One
/// huge entry widens the scale of the plain gap, but not of this.
double avoidable_gap(const Model& model, double distance, double lower_bound);

/// Variables whose constraints contradict the floor, with none to spare.
struct Conflict {
  std::vector<arma::uword> variables{};
  /// Positive semidefinite, with trace 1, and zero outside their rows and columns.
  SymmetricMatrix certificate{};
};

struct RoomLimit {
  /// No matrix within the bounds is further above the floor, relative to the diagonal.
  double room = 0.0;
  /// If that shows that the floor cannot be met.
  std::optional<Conflict> conflict{};
};

/// What a principal submatrix of the positive semidefinite Z proves.
RoomLimit limit_room(const Model& model, SymmetricMatrix Z);

}  // namespace svip::detail::calibration
