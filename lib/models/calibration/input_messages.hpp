#pragma once

#include <string>
#include <vector>

#include "linalg/cells.hpp"
#include "models/calibration/scales.hpp"
#include "svip/calibrate.hpp"

namespace svip::detail::calibration {

/// Differences this small, on the correlation scale, are the rounding of a saved file.
inline constexpr double rounding_asymmetry = 1e-6;

/// What the builder of a dense or a sparse model has to say about its input. Variables are counted
/// as in the input. It reads none of the problem's matrices.
class InputMessages {
 public:
  InputMessages(const Calibration& problem, ModelScales& model, std::vector<std::string>& warnings)
      : problem_(problem), model_(model), warnings_(warnings) {}

  /// The variances to keep.
  [[nodiscard]] arma::vec read_variances(const arma::vec& diagonal) const;
  /// For the first variable of zero variance that is left out.
  void note_left_out(std::size_t variable) const;
  void note_cleared(std::size_t variable) const;
  void warn_of_asymmetry(const Cell& worst, double entry, double mirror_image) const;
  /// For a matrix with a missing entry off its diagonal.
  void warn_of_arbitrary_fill() const;

  /// Whether a fixed value is further outside its bounds than scaling it can explain.
  [[nodiscard]] bool is_outside(double value, double lower, double upper) const {
    const double rounding = problem_.covariance ? 8.0 * epsilon : 0.0;
    return std::max(lower - value, value - upper) > rounding;
  }
  void check_free_diagonal(std::size_t variable, double weight, double upper) const;

  [[noreturn]] void reject_clearing_fixed(const Cell& cell) const;
  [[noreturn]] static void reject_overflow();
  [[noreturn]] void reject_fixed_missing(const Cell& cell) const;
  [[noreturn]] void reject_crossed(const std::optional<Cell>& cell, double lower,
                                   double upper) const;
  [[noreturn]] void reject_outside(const Cell& cell, double value, double lower,
                                   double upper) const;

 private:
  [[nodiscard]] std::string name(const Cell& cell) const;

  const Calibration& problem_;
  ModelScales& model_;
  std::vector<std::string>& warnings_;
};

/// Of a weight and its mirror image. It leaves the objective of a symmetric X as it is.
inline double root_mean_square(double a, double b) {
  return a == b ? a : std::sqrt(0.5 * (a * a + b * b));
}

/// Of a bound and its mirror image. `none` is the infinity that means no bound. std::max drops a
/// NaN in second place; fmax would not drop a signalling one, such as R's NA.
inline double tighter_bound(double a, double b, double none) {
  return none < 0.0 ? std::max(std::max(none, a), b) : std::min(std::min(none, a), b);
}

}  // namespace svip::detail::calibration
