#pragma once

#include "models/calibration/variants/chordal_completion.hpp"
#include "models/calibration/variants/job.hpp"

namespace svip::detail::calibration {

struct Completion {
  enum class Kind {
    largest,    ///< positive definite, with the largest determinant
    definite,   ///< positive definite, but short of the tolerance
    undecided,  ///< the job ended first
    none        ///< there is no positive definite one, or only within rounding
  };

  Kind kind = Kind::none;
  arma::mat matrix{};
  /// The largest partial correlation at a missing entry that no bound holds.
  double residual = infinity;

  [[nodiscard]] bool is_definite() const { return kind <= Kind::definite; }
};

/// Newton's method for the largest determinant of X - floor I, over the missing entries within the
/// model's bounds. It starts from those of X, whether or not they make it positive definite.
Completion ascend_determinant(const Model& model, const arma::mat& X, const GapMarks& gaps,
                              double floor, Job& job);

}  // namespace svip::detail::calibration
