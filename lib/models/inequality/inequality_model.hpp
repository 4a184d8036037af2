#pragma once

#include <optional>

#include "methods/driver.hpp"
#include "methods/termination/drift_watch.hpp"
#include "methods/termination/inequality_residuals.hpp"
#include "methods/termination/rounding_watch.hpp"
#include "models/best_point.hpp"
#include "models/inequality/affine_form.hpp"
#include "svip/solver.hpp"

namespace svip::detail {

/// The judge of one solve of a variational inequality.
class InequalityModel final : public StagedModel {
 public:
  /// What is kept between the solves of one problem.
  struct Stages {
    SplittingStage& splitting;
    std::optional<AffineForm>& affine;
    KeptAnalysis& analysis;
  };

  /// `start` must outlive it.
  InequalityModel(BoundProblem& problem, const Units& units, Stages stages, const Options& options,
                  const Point& start, bool is_warm, Run& run);

  [[nodiscard]] Outlook outlook() const override;
  SplittingStage& splitting() override { return stages_.splitting; }
  [[nodiscard]] Point resume_point() override;
  Outcome judge(SplittingStage& stage, std::int64_t count, bool is_last) override;

  double least_newton_cost() override;
  NewtonStage& newton() override { return affine().stage(); }
  Residuals consider(FormPoint point) override;
  [[nodiscard]] bool is_solved() const override { return meets(best_.residuals, run_.tolerance()); }
  Outcome prove(const FormPoint& direction) override;

  /// Writes the point, and returns the outcome, which the last point may still improve.
  Outcome write_result(Outcome outcome, Result& result);

 private:
  AffineForm& affine();
  /// Of the Newton stage's best, which it takes away, and the splitting stage's last. There must be
  /// one.
  Point better_point();
  /// Takes a point that is solved, or any after it. True while it is worth going on.
  bool polishes(const PointView& point);
  Outcome prove_from(View direction);

  BoundProblem& problem_;
  const Units& units_;
  Stages stages_;
  const Point& start_;
  bool published_;
  bool is_warm_;
  bool may_polish_;
  bool has_newton_stage_;
  Run& run_;
  InequalityResiduals residuals_;
  DriftWatch drift_;
  double error_at_last_drift_ = infinity;
  RoundingWatch rounding_;
  /// Of Newton steps and of polishing. Otherwise the splitting stage holds the point.
  BestPoint<Point> best_;
  /// The iteration at which polishing ends; 0 before it begins.
  std::int64_t end_of_polish_ = 0;
  Point certificate_;
};

}  // namespace svip::detail
