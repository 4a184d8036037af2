#pragma once

#include "models/calibration/variants/grid.hpp"
#include "models/calibration/variants/job.hpp"

namespace svip::detail::calibration {

/// Looks for a matrix that is still valid once it is rounded. It solves with a margin on each
/// variable's floor, and goes back towards the answer without margins as far as rounding allows.
///
/// A derived class says how matrices are stored. Its model's bounds are on the grid.
class RoundingSearch {
 public:
  /// Unless it `may_blend`, a matrix between two answers is no answer.
  RoundingSearch(const ModelScales& model, const Grid& grid, bool may_blend, Job& job);
  RoundingSearch(const RoundingSearch&) = delete;
  RoundingSearch& operator=(const RoundingSearch&) = delete;
  virtual ~RoundingSearch() = default;

  /// From the answer without margins, whose bound, multiplier and residuals it keeps.
  CalibrationResult run(CalibrationResult exact);

 protected:
  /// The constructor calls it for the diagonal, and then for each entry below it.
  void note_entry(std::size_t i, std::size_t j, double lower, double upper);

 private:
  /// The answer for which X - diag(margins) clears the floor.
  virtual CalibrationResult solve(const arma::vec& margins, double floor,
                                  const CalibrationPoint& start, const Effort& effort) = 0;
  [[nodiscard]] virtual arma::mat rounded(const arma::mat& X) const = 0;
  /// Whether X - floor I + slack diag(unit) has a Cholesky factor.
  [[nodiscard]] virtual bool is_above(const arma::mat& X, double floor, double slack) const = 0;
  /// X with each entry off the diagonal as near to 0 as its bounds allow.
  [[nodiscard]] virtual arma::mat uncorrelated(const arma::mat& X) const = 0;

  [[nodiscard]] bool survives(const arma::mat& X, double slack);
  bool search_margins(CalibrationResult& result);
  void move_towards(const CalibrationResult& inner, CalibrationResult& result);

  const ModelScales& scales_;
  const Grid& grid_;
  bool may_blend_;
  Job& job_;
  double floor_;
  double slack_ = 0.0;
  // For each variable, relative to its unit.
  arma::vec noise2_;  // the sum of its row's squared steps
  arma::vec height_;  // the most that its diagonal can be
  arma::vec room_;    // the largest margin that any one entry allows
};

}  // namespace svip::detail::calibration
