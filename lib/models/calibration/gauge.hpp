#pragma once

#include <armadillo>

#include "models/calibration/floored_cone.hpp"
#include "svip/summary.hpp"

namespace svip::detail::calibration {

/// The iterates of any splitting method, scaled and packed.
struct Candidate {
  View cone_point;
  View box_point;
  /// The multiplier is this times the cone's normal.
  double multiplier_scale = 1.0;
};

struct Reading {
  /// The primal residual is the largest entry of X - Y. The dual one is the largest move of Y in a
  /// projected gradient step on the Lagrangian. Both are relative to the diagonal.
  Residuals residuals{};
  double mismatch = infinity;           ///< |X - Y|_F, scaled
  double relative_mismatch = infinity;  ///< the same with a unit diagonal
  double largest_correlation = 0.0;     ///< of Y, in size
  double distance = 0.0;                ///< of Y, on the model's scale
};

/// Measures candidates, and decides nothing.
class Gauge {
 public:
  Gauge(const ScaledProblem& problem, const FlooredCone& cone);

  /// No row's penalty counts for more than `excess` times what suits it.
  Reading measure(const Candidate& candidate, double excess);
  /// How far the scaling is from balancing the multiplier: a ratio, at least 1.
  [[nodiscard]] double imbalance(const Candidate& candidate) const;
  /// <Z, diag(unit)>, on the model's scale.
  [[nodiscard]] double pressure(const Candidate& candidate) const;

 private:
  static constexpr std::size_t column_error_count = 6;

  const ScaledProblem& problem_;
  const FlooredCone& cone_;
  arma::vec inverse_root_unit_;
  arma::vec normal_diagonal_;  // as last measured
  arma::vec root_penalties_;
  arma::mat column_errors_;
};

}  // namespace svip::detail::calibration
