#pragma once

#include <armadillo>

#include "models/calibration/model.hpp"

namespace svip::detail::calibration {

/// A Model with a rank or with factors, free of units: X_ij = root_i root_j Y_ij, where Y = G'G (in
/// a factor model, off the diagonal only). Column i of G is variable i's *row* of loadings, so that
/// each row is contiguous. The squared distance is scale^2 (sum of weight o (Y - target)^2 +
/// settled_distance2).
struct Fit {
  /// A factor model keeps each uniqueness at or above the model's floor.
  Fit(const Model& model, std::size_t columns, bool is_factor_model);

  [[nodiscard]] bool has_bounds() const { return !lower.empty(); }
  /// Whether the diagonal mode or a fixed entry settles X_ii.
  [[nodiscard]] bool is_settled(std::size_t i) const { return radius2[i] < infinity; }
  /// Y. A free diagonal entry of a factor model is its target, unless the row is longer.
  void form_products(const arma::mat& rows, arma::mat& products) const;
  /// Scales a row to its radius, or in a factor model to at most that.
  void limit_length(std::size_t i, double* row) const;
  /// The Frobenius norm of what Y lacks to be within the bounds.
  [[nodiscard]] double violation(const arma::mat& products) const;
  /// The sum of weight o (Y - target)^2.
  [[nodiscard]] double distance2(const arma::mat& products) const;

  Layout layout;
  std::size_t n;
  std::size_t columns;
  bool is_factor_model;
  arma::vec root;
  double scale;
  /// The squared length of each row: exact with a rank, the most in a factor model, and infinite
  /// where the diagonal is free.
  arma::vec radius2;
  /// The least uniqueness of each variable; 0 with a rank.
  arma::vec reserved;
  arma::mat target;
  /// Squares of W. It is zero on a settled diagonal.
  arma::mat weight;
  /// The h of the weights' part h_i h_j that comes from units and from a vector.
  arma::vec row_weight;
  /// Off the diagonal, that part is all.
  bool is_separable;
  /// Empty, unless one of them can bind.
  arma::mat lower;
  arma::mat upper;
  double settled_distance2 = 0.0;
  /// What a row's gradient is measured against: the sum of weight_ij max(1, |target_ij|).
  arma::vec row_scale;
  /// What an error of the distance is relative to, beside the distance itself.
  double distance_floor = 0.0;
  /// A violation so small that clipping it moves no eigenvalue by more than rounding.
  double negligible_violation;

 private:
  void read_diagonal(const Model& model);
  void read_bounds(const Model& model);
};

}  // namespace svip::detail::calibration
