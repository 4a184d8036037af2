#pragma once

#include <string>

#include "methods/splitting_stage.hpp"

namespace svip::detail {

/// A problem as the driver sees it: it judges the points of each stage on its own data.
class StagedModel {
 public:
  virtual ~StagedModel() = default;

  /// The start, and later the best point so far, in two-block terms.
  [[nodiscard]] virtual Point resume_point() = 0;
  /// Called after each prediction, of which the stage has made `count`. With `is_last` it will make
  /// no more.
  virtual Outcome judge(SplittingStage& stage, std::int64_t count, bool is_last) = 0;

  /// What the Newton stage would cost, in splitting iterations; infinite if there is none that
  /// fits.
  virtual double newton_cost() { return infinity; }
  virtual Outcome run_newton() { return Outcome::open; }
  /// Looks for a certificate of infeasibility or unboundedness, by any means.
  virtual Outcome diagnose() { return Outcome::open; }
};

/// Splitting for about as long as it is the better bet, then Newton steps, and then splitting again
/// if those fail. A named method takes no Newton steps towards a solution. It names the route in
/// `method`, and tells the run of a numerical failure.
Outcome drive(StagedModel& model, SplittingStage& splitting, bool is_warm, const Options& options,
              Run& run, std::string& method);

}  // namespace svip::detail
