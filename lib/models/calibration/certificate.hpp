#pragma once

#include <armadillo>
#include <vector>

#include "methods/run.hpp"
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
};

/// How far below the floor, relative to the diagonal, a matrix that is forced to be singular may
/// be.
double singular_slack(const Model& model);

/// Whether X - floor I + slack diag(unit) has a Cholesky factor. `work` holds n^2 numbers.
bool clears_floor(const Model& model, const arma::mat& X, double slack, double* work);

void clip_to_bounds(const Model& model, arma::mat& X);

/// |W o (X - C)|_F.
double weighted_distance(const Model& model, const arma::mat& X);

/// The dual function at a positive semidefinite Z, as a distance: the minimum over the bounds of
/// 1/2 |W o (X - C)|^2 - <Z, X - floor I>. `reach` is a distance that the optimum does not exceed.
double distance_lower_bound(const Model& model, const arma::mat& Z, double reach);

/// What a distance's error is relative to: itself, plus a little for distances near zero.
double distance_scale(const Model& model, double distance);

/// Bounds the distance with the answer's multiplier, and adds the gap to the run's residuals.
void record_gap(const Model& model, double distance, Answer& answer, Run& run);

/// A number that the smallest eigenvalue of no matrix within the bounds exceeds, proved by a
/// principal submatrix of the positive semidefinite Z. If that shows the floor cannot be met, the
/// answer gets the conflict, with no variable to spare, and its certificate; otherwise no conflict.
double limit_eigenvalue(const Model& model, const arma::mat& Z, Answer& answer);

}  // namespace svip::detail::calibration
