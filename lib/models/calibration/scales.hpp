#pragma once

#include <armadillo>
#include <optional>

#include "linalg/vector.hpp"

namespace svip::detail::calibration {

/// What a dense and a sparse model have in common: their variables, and the sizes that errors are
/// measured against.
struct ModelScales {
  std::size_t n = 0;
  /// W_ij is root_weight_i root_weight_j times the entry's own weight.
  arma::vec root_weight;
  /// The size of each diagonal entry, which errors are relative to.
  arma::vec unit;
  /// The geometric mean of W_ij sqrt(unit_i unit_j) where it is positive.
  double typical_weight = 1.0;
  /// Their arithmetic mean along the diagonal, for a typical element weight.
  double mean_weight = 1.0;
  /// The ratio of the largest of those to the smallest.
  double spread = 1.0;
  /// The spread is so wide that the distance hardly sees the small ones.
  bool is_graded = false;
  double floor = 0.0;
  bool floor_is_default = true;
  /// The input's index of each variable; those with zero variance are left out.
  arma::uvec kept;
  /// What clearing their rows adds to the squared distance, unless that is on the correlation
  /// scale.
  double cleared_distance2 = 0.0;
  /// Standard deviations, for a covariance; otherwise empty.
  arma::vec deviation;
  bool input_was_edited = false;  ///< averaged, filled in or cleared

  /// Sets the floor and the sizes, given the root weights. `element_weight` is the typical one. A
  /// matrix `is_singular` if a row that is left out keeps an eigenvalue at 0 on the floor's scale.
  void set_scales(arma::vec diagonal_sizes, double element_weight,
                  std::optional<double> min_eigenvalue, bool is_singular);
};

/// The size of a free diagonal entry that a covariance of this size needs beside the other
/// variance: C_ij^2 / C_jj; or |C_ij|, if that variance must grow too.
inline double needed_variance(double covariance, double other_variance) {
  return covariance > 0.0 ? covariance * (covariance / std::max(other_variance, covariance)) : 0.0;
}

/// How far below the floor, relative to the diagonal, a matrix that is forced to be singular may
/// be.
double singular_slack(const ModelScales& model);

/// What a distance's error is relative to, beside the distance itself.
double gap_floor(const ModelScales& model);

/// The gap of a distance to its lower bound. One that overshoots has a gap too. Once the iterates
/// are `at_rounding`, a tiny distance is judged by entry.
double distance_gap(const ModelScales& model, double distance, double lower_bound,
                    bool at_rounding = false);

}  // namespace svip::detail::calibration
