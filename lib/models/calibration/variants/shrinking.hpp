#pragma once

#include "models/calibration/variants/least_widening.hpp"

namespace svip::detail::calibration {

/// The line from a model's matrix to the problem's `shrink_to`, on the model's scale.
class ShrinkingLine {
 public:
  /// Throws InputError for a target that is wrong by itself.
  ShrinkingLine(const Statement& statement, const Model& model, std::vector<std::string>& warnings);

  /// The first valid matrix on it, for that model or one with other bounds or another floor.
  /// `infeasible` means only that the line has none; the message says why.
  [[nodiscard]] CalibrationResult first_valid(const Model& model) const;
  /// The least by which the bounds off the diagonal must widen for there to be one. Absent if no
  /// widening helps.
  [[nodiscard]] std::optional<Widening> least_widening(const Model& model) const;

 private:
  struct Range {
    double first = 0.0;
    double last = 1.0;
    Cell culprit{};  ///< the last entry to shorten it

    [[nodiscard]] bool is_empty() const { return !(first <= last); }
  };

  [[nodiscard]] double origin(const Model& model, std::size_t i, std::size_t j) const;
  [[nodiscard]] arma::mat at(const Model& model, double share) const;
  [[nodiscard]] Range within_bounds(const Model& model, double widening) const;
  [[nodiscard]] std::optional<double> first_above(const Model& model, const Range& range,
                                                  double floor, double slack) const;

  const Calibration& problem_;
  arma::vec diagonal_target_;
  arma::mat origin_;
  arma::mat direction_;  // T - C
};

}  // namespace svip::detail::calibration
