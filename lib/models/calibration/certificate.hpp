#pragma once

#include <armadillo>
#include <vector>

#include "models/calibration/model.hpp"

/// The checks behind every verdict. They work in double precision, on the model's own scale, and
/// trust nothing about where a matrix came from. Matrices are read in their lower triangle.
namespace svip::detail::calibration {

/// What a route hands back.
struct Answer {
  arma::mat matrix;
  arma::mat multiplier;
  bool valid = false;
  double lower_bound = 0.0;
  std::vector<arma::uword> conflict;
  /// Of a splitting method that is to run again: the forces that its scaling assumed.
  arma::vec forces{};
};

/// How far below the floor, relative to the diagonal, a matrix that is forced to be singular may
/// be.
double singular_slack(const Model& model);

/// Whether X - floor I + slack diag(unit) has a Cholesky factor. `work` holds n^2 numbers.
bool clears_floor(const Model& model, const arma::mat& X, double slack, double* work);

/// Whether X is positive definite beyond doubt, apart from rows that are all zero.
bool is_definite_where_it_varies(const Model& model, const arma::mat& X, double* work);

void clip_to_bounds(const Model& model, arma::mat& X);

/// |W o (X - C)|_F.
double weighted_distance(const Model& model, const arma::mat& X);

struct DualValue {
  double value = 0.0;  ///< less `rounding`, so that it errs downwards
  double rounding = 0.0;
};

/// The minimum over the bounds of 1/2 |W o (X - C)|^2 - <Z, X - floor I>. `reach` is a distance
/// that the optimum does not exceed.
DualValue dual_function(const Model& model, const arma::mat& Z, double reach);

/// The distance at which the objective has this value.
inline double as_distance(double objective) {
  return objective > 0.0 ? std::sqrt(2.0 * objective) : 0.0;
}

/// What a distance's error is relative to, beside the distance itself.
double gap_floor(const Model& model);

/// The gap of a distance to its lower bound. One that overshoots has a gap too.
double distance_gap(const Model& model, double distance, double lower_bound);

/// The same once the iterates have converged to rounding. A tiny distance is then judged by entry.
double gap_at_rounding(const Model& model, double distance, double lower_bound);

/// The same for the part of the distance that no entry causes by lying outside its own bounds. One
/// huge entry widens the scale of the plain gap, but not of this.
double avoidable_gap(const Model& model, double distance, double lower_bound);

/// A bound on the room, relative to the diagonal, that matrices within the bounds have above the
/// floor, proved by a principal submatrix of the positive semidefinite Z. If that shows the floor
/// cannot be met, the answer gets the conflict, with no variable to spare, and its certificate;
/// otherwise no conflict.
double limit_room(const Model& model, const arma::mat& Z, Answer& answer);

}  // namespace svip::detail::calibration
