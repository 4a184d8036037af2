#pragma once

#include <string>

#include "methods/newton/newton_stage.hpp"
#include "methods/splitting_stage.hpp"

namespace svip::detail {

/// Splitting finishes only one hard linear or quadratic program in five within 300 iterations.
inline constexpr double usual_flat_iterations = 1500.0;

/// A problem as the driver sees it: it supplies the stages, and judges their points on its own
/// data.
class StagedModel : public NewtonJudge {
 public:
  /// What is known before any stage has run.
  struct Outlook {
    /// The iterations that splitting usually needs on this kind of problem; 0 if it should be tried
    /// in any case.
    double usual_iterations = 0.0;
    /// A solution of a nearby problem, or null.
    const FormPoint* start = nullptr;
  };

  [[nodiscard]] virtual Outlook outlook() const = 0;

  virtual SplittingStage& splitting() = 0;
  /// The start, and later the best point so far, in two-block terms.
  [[nodiscard]] virtual Point resume_point() = 0;
  /// Called after each prediction, of which the stage has made `count`. With `is_last` it will make
  /// no more.
  virtual Outcome judge(SplittingStage& stage, std::int64_t count, bool is_last) = 0;

  /// What the Newton stage costs at the least, in splitting iterations, without making it. Infinite
  /// if there is none.
  virtual double least_newton_cost() = 0;
  /// Makes it, at the first call.
  virtual NewtonStage& newton() = 0;
};

/// Splitting for as long as it is the better bet, then Newton steps, and then splitting again if
/// those fail. A named method takes no Newton steps towards a solution. It names the route in
/// `method`, and tells the run of a numerical failure.
Outcome drive(StagedModel& model, const Options& options, Run& run, std::string& method);

}  // namespace svip::detail
