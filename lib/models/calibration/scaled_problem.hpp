#pragma once

#include <armadillo>

#include "models/calibration/certificate.hpp"
#include "models/calibration/estimate.hpp"

namespace svip::detail::calibration {

/// The model as the splitting methods see it: packed, in the variable D X D for a diagonal D (which
/// keeps the cone), and with the objective divided by a constant, so that weights are near 1.
struct ScaledProblem {
  /// Without `equilibrate`, D and the constant are 1. With it, D balances the diagonals of X and of
  /// the start's multiplier Z, which is guessed from the weights if it is empty.
  ScaledProblem(const Model& model, bool equilibrate, const Estimate& start);

  /// trace(Z) / trace(X) for a packed Z: the natural size of the penalty. If graded, every row
  /// counts alike.
  [[nodiscard]] double trace_ratio(View Z) const;
  /// The penalty that would suit each row, given the scaled diagonal of Z.
  [[nodiscard]] double row_penalty(std::size_t i, double multiplier) const;
  /// How far D is from balancing this scaled diagonal of Z: a ratio, at least 1.
  [[nodiscard]] double imbalance(const arma::vec& multiplier_diagonal) const;

  /// From and to the lower triangle of a matrix on the model's scale.
  [[nodiscard]] arma::vec pack_matrix(const SymmetricMatrix& X) const;
  [[nodiscard]] arma::vec pack_multiplier(const SymmetricMatrix& Z) const;
  void unpack_matrix(View packed, SymmetricMatrix& X) const;
  void unpack_multiplier(View packed, double factor, SymmetricMatrix& Z) const;

  std::size_t n;
  Layout layout;
  arma::vec d;
  double objective_scale = 1.0;
  arma::vec unit;          ///< d^2 times the model's
  arma::vec idle_penalty;  ///< what suits each row if it bears no force
  /// The units are too far apart for errors in the Frobenius norm to say anything of small rows.
  bool is_graded = false;
  /// If graded, 1 / sqrt(unit_i unit_j) for each entry, which puts all on one scale.
  arma::vec evening;
  arma::vec target;
  arma::vec lower;
  arma::vec upper;
  arma::vec weight2;
  /// The share of every weight2 that the cone's block takes: half of the smallest.
  double cone_weight = 0.0;
};

}  // namespace svip::detail::calibration
