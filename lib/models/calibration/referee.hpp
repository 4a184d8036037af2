#pragma once

#include <armadillo>
#include <optional>

#include "methods/run.hpp"
#include "methods/termination/stall_watch.hpp"
#include "models/calibration/best_bound.hpp"
#include "models/calibration/floored_cone.hpp"

namespace svip::detail::calibration {

/// The iterates of any splitting method, scaled and packed.
struct Candidate {
  View cone_point;
  View box_point;
  /// The multiplier is this times the cone's normal.
  double multiplier_scale = 1.0;
};

/// Decides when a splitting method is done, and steers the cone's margin and accuracy on the way.
class Referee {
 public:
  /// `room` bounds the margin that the constraints leave.
  Referee(const Model& model, const ScaledProblem& problem, FlooredCone& cone, double room,
          Run& run, Answer& answer, BestBound& bound);

  /// `solved` means a valid matrix with a proved gap. `infeasible` means a proof, in the answer's
  /// multiplier, that the floor cannot be met; on a face, that the search must go on without it.
  /// It hands over to ask for a new start, with a fresh scaling.
  Outcome judge(const Candidate& candidate);
  /// Steers nothing. `solved` means only that the paper's rule ends the iteration, given that the
  /// last change was small; the residuals are then recorded, and the proof is left to the caller.
  Outcome judge_published(const Candidate& candidate, bool has_settled);
  /// The candidate as it stands, to resume from.
  [[nodiscard]] Answer copy(const Candidate& candidate) const;

 private:
  static constexpr std::size_t column_error_count = 5;
  /// Few problems take longer than this, unless their weights differ enormously.
  static constexpr std::int64_t slow_iterations = 300;

  /// The scaled diagonal of Z.
  [[nodiscard]] arma::vec multiplier_diagonal(const Candidate& candidate) const;
  /// Records the residuals. No row's penalty counts for more than `excess` times what suits it.
  void measure(const Candidate& candidate, double excess);
  void offer_multiplier(const Candidate& candidate);
  void steer_margin(const Candidate& candidate);
  bool confirm(const Candidate& candidate, bool at_rounding);
  bool confirm_by_repair(const Candidate& candidate);
  /// Ends the solve, with the nearest valid matrix at hand.
  void give_up(const Candidate& candidate);
  bool needs_new_scaling(const Candidate& candidate);
  bool proves_infeasible(const Candidate& candidate);
  bool write_certain_multiplier(const Candidate& candidate);

  const Model& model_;
  const ScaledProblem& problem_;
  FlooredCone& cone_;
  Run& run_;
  Answer& answer_;
  BestBound& bound_;
  StallWatch stall_watch_;
  double accuracy_;  // what the residuals must reach
  arma::vec inverse_root_unit_;
  arma::vec root_penalties_;
  arma::mat column_errors_;
  arma::vec packed_work_;

  double mismatch_ = infinity;           // |X - Y|_F, scaled
  double relative_mismatch_ = infinity;  // the same with a unit diagonal
  double distance_ = 0.0;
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
