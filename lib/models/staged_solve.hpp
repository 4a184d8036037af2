#pragma once

#include <optional>
#include <string>

#include "methods/bound_problem.hpp"
#include "methods/run.hpp"

namespace svip::detail {

/// A convex program as the staged solve sees it. It keeps the best point that it has been shown.
class StagedProgram {
 public:
  virtual ~StagedProgram() = default;

  [[nodiscard]] virtual Problem two_block_problem() const = 0;
  /// Its metric, as Splitting takes it.
  [[nodiscard]] virtual arma::vec metric() const = 0;
  /// Factors on the equilibrated penalty of each constraint; empty for none.
  [[nodiscard]] virtual arma::vec penalty_factors() const { return {}; }
  /// The best point so far, in two-block terms.
  [[nodiscard]] virtual Point resume_point() = 0;
  /// Measures a point of the two-block problem on the program's own data.
  virtual std::optional<Status> judge(const PointView& point) = 0;

  /// What the Newton stage would cost, in first-order iterations; infinite if it does not fit.
  virtual double newton_cost() = 0;
  /// Runs it; nothing if it fails to reach a verdict.
  virtual std::optional<Status> run_newton() = 0;
  /// Looks for a certificate of infeasibility or unboundedness, by any means.
  virtual std::optional<Status> diagnose() = 0;
};

/// First-order steps for about as long as they are the better bet, then Newton steps, and then
/// first-order steps again if those fail. A named method takes no Newton steps towards a solution.
/// It fills in the summary's method, and its message after a numerical failure.
Status solve_in_stages(StagedProgram& program, bool is_warm, const Options& options, Run& run,
                       Summary& summary);

}  // namespace svip::detail
