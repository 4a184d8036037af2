#pragma once

#include <optional>

#include "methods/driver.hpp"
#include "methods/termination/drift_watch.hpp"
#include "methods/termination/inequality_residuals.hpp"
#include "methods/termination/rounding_watch.hpp"
#include "svip/solver.hpp"

namespace svip::detail {

/// The judge of one solve of a variational inequality.
class InequalityModel final : public StagedModel {
 public:
  /// `start` must outlive it.
  InequalityModel(BoundProblem& problem, const Units& units, const Options& options,
                  const Point& start, bool is_warm, Run& run);

  [[nodiscard]] Point resume_point() override { return start_; }
  Outcome judge(SplittingStage& stage, std::int64_t count, bool is_last) override;
  /// Writes the point, and returns the outcome, which the last point may still improve.
  Outcome write_result(Outcome outcome, SplittingStage& stage, Result& result);

 private:
  /// The best solved point, and the iteration at which polishing ends.
  struct Polish {
    Point point;
    Residuals residuals;
    std::int64_t end = 0;
  };

  /// Takes a point that is solved, or any after it. True while it is worth going on.
  bool polishes(const PointView& point);

  BoundProblem& problem_;
  const Units& units_;
  const Point& start_;
  bool published_;
  bool may_polish_;
  Run& run_;
  InequalityResiduals residuals_;
  DriftWatch drift_;
  RoundingWatch rounding_;
  std::optional<Polish> polish_;
  Point certificate_;
};

}  // namespace svip::detail
