#pragma once

#include "methods/run.hpp"
#include "methods/termination/stall_watch.hpp"
#include "models/calibration/finding.hpp"
#include "models/calibration/finisher.hpp"

namespace svip::detail::calibration {

/// Decides, from what a Gauge measures and a Finisher makes, when a splitting method is done. It
/// steers the cone's margin and accuracy on the way.
class Referee {
 public:
  /// `room` bounds the margin that the constraints leave.
  Referee(const Model& model, const ScaledProblem& problem, FlooredCone& cone, double room,
          Run& run, BestBound& bound);

  /// Any outcome but `open` ends the iteration, and `finding` then says why. An open finding asks
  /// for a new start, with a fresh scaling.
  Outcome judge(const Candidate& candidate);
  /// The same by the paper's rule, given whether the last change was small. It steers nothing.
  Outcome judge_published(const Candidate& candidate, bool has_settled);

  [[nodiscard]] Estimate estimate(const Candidate& candidate) const {
    return finisher_.estimate(candidate);
  }
  /// Once, when the iteration has ended at this candidate.
  Finding finding(const Candidate& candidate);

 private:
  void measure(const Candidate& candidate, double excess);
  [[nodiscard]] bool takes_shortcuts() const;
  void steer_margin(const Candidate& candidate);
  bool needs_new_scaling(const Candidate& candidate);
  /// These leave what they find in `finding_`.
  bool confirm(const Candidate& candidate, bool at_rounding);
  bool closes_gap(const Candidate& candidate, double distance, bool at_rounding);
  bool confirm_by_repair(const Candidate& candidate, Finisher::Source source);
  Outcome probe_for_conflict(const Candidate& candidate);
  /// Ends the solve, with the nearest valid matrix at hand.
  void give_up(const Candidate& candidate);

  const Model& model_;
  FlooredCone& cone_;
  Run& run_;
  BestBound& bound_;
  Gauge gauge_;
  Finisher finisher_;
  StallWatch stall_watch_;
  double accuracy_;  // what the residuals must reach
  Reading reading_;
  Finding finding_;

  double confirmed_distance_ = infinity;  // of the last matrix that cleared the floor
  double room_;
  double margin_ = 0.0;
  double next_attempt_ = infinity;  // confirm again when the relative mismatch is below this
  bool needs_exact_ = false;
  /// The iterations that the schedules below grow with are counted from here.
  std::int64_t origin_;
  std::int64_t next_scaling_check_;
  std::int64_t next_probe_;
  double mismatch_at_probe_ = infinity;
};

}  // namespace svip::detail::calibration
