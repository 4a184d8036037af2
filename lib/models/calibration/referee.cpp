#include "models/calibration/referee.hpp"

#include "methods/settings.hpp"
#include "methods/termination/measures.hpp"
#include "models/calibration/repair.hpp"

namespace svip::detail::calibration {

namespace {

/// The error of a projection, as a share of the mismatch that is left.
constexpr double projection_accuracy = 0.5;
/// A solve that goes on beyond this gains little in each step, and bears twice that error.
constexpr std::int64_t quick_iterations = 15;
/// One that goes on beyond this is nearly degenerate, and bears only half of it.
constexpr std::int64_t tolerant_iterations = 100;
/// Beyond this, a new scaling is worth the restart.
constexpr double max_imbalance = 10.0;
/// The forces of small rows swing by more than that while the large rows settle.
constexpr double max_graded_imbalance = 100.0;
/// A penalty far above what suits a row would make its dual residual small anywhere. A balanced
/// scaling stays within this factor.
constexpr double max_penalty_excess = 30.0;
/// Residuals this small leave nothing for more iterations to mend.
constexpr double rounding_residual = 1e-13;

/// Small variables give way to an error in a large one, by up to the ratio of their standard
/// deviations, or else by its square root. So a graded model needs more digits than it promises.
double needed_accuracy(const Model& model, double tolerance) {
  if (!model.is_graded) return tolerance;
  const double amplified = std::max(tolerance / std::sqrt(model.spread), 10.0 * square(tolerance));
  return std::min(tolerance, std::max(amplified, StallWatch::usual_rounding));
}

}  // namespace

Referee::Referee(const Model& model, const ScaledProblem& problem, FlooredCone& cone, double room,
                 Run& run, BestBound& bound)
    : model_(model),
      cone_(cone),
      run_(run),
      bound_(bound),
      gauge_(problem, cone),
      finisher_(model, problem, cone),
      accuracy_(needed_accuracy(model, run.tolerance())),
      room_(room),
      // The forces of a graded model may lie dozens of new scalings away, so each stage stays
      // short.
      origin_(model.is_graded ? run.iterations() - run.iterations() / 25 : 0),
      next_scaling_check_(2 * run.iterations() - origin_ + (model.is_graded ? 20 : 8)),
      next_probe_(run.iterations() + 5) {}

Outcome Referee::judge(const Candidate& candidate) {
  measure(candidate, max_penalty_excess);
  finisher_.offer_multiplier(candidate, bound_);
  const double residual = largest(run_.residuals());
  const bool stalled = stall_watch_.has_stalled(run_.iterations(), residual);
  needs_exact_ = false;
  // Y clears the floor once |X - Y|_2 is below the margin; the 2-norm is at least |.|_F / sqrt(n).
  const double least_norm = reading_.relative_mismatch / std::sqrt(static_cast<double>(model_.n));
  const bool promising =
      least_norm <= margin_ + singular_slack(model_) && reading_.relative_mismatch <= next_attempt_;
  if (run_.residuals_meet(stalled ? run_.tolerance() : accuracy_) &&
      (promising || stalled || run_.iterations() >= next_probe_) &&
      confirm(candidate, stalled || residual <= rounding_residual)) {
    return Outcome::solved;
  }
  if ((stalled || run_.iterations() >= std::max(next_probe_, slow_iterations)) &&
      (confirm_by_repair(candidate, Finisher::Source::box_point) ||
       confirm_by_repair(candidate, Finisher::Source::cone_point))) {
    return Outcome::solved;
  }
  if (stalled && !needs_exact_) {
    give_up(candidate);
    return Outcome::open;
  }
  if (const Outcome probed = probe_for_conflict(candidate); probed != Outcome::open) return probed;
  if (needs_new_scaling(candidate)) return Outcome::handed_over;
  steer_margin(candidate);
  const std::int64_t count = run_.iterations();
  const double share = (count > tolerant_iterations ? 0.5
                        : count > quick_iterations  ? 2.0
                                                    : 1.0) *
                       projection_accuracy;
  cone_.set_allowed_error(needs_exact_ ? 0.0 : share * reading_.mismatch);
  return Outcome::open;
}

Outcome Referee::judge_published(const Candidate& candidate, bool has_settled) {
  measure(candidate, infinity);
  finisher_.offer_multiplier(candidate, bound_);
  // Large entries can hold the change above an absolute tolerance by their rounding alone.
  const bool stalled = stall_watch_.has_stalled(run_.iterations(), largest(run_.residuals()));
  if (stalled || (has_settled && run_.residuals_meet(published_slack * run_.tolerance()))) {
    measure(candidate, max_penalty_excess);
    if (has_settled) {
      finding_.kind = Finding::Kind::settled;
      return Outcome::handed_over;
    }
    give_up(candidate);
  }
  return probe_for_conflict(candidate);
}

Finding Referee::finding(const Candidate& candidate) {
  if (finding_.kind == Finding::Kind::open || finding_.kind == Finding::Kind::settled)
    finding_.estimate = estimate(candidate);
  return std::move(finding_);
}

bool Referee::needs_new_scaling(const Candidate& candidate) {
  if (run_.iterations() < next_scaling_check_) return false;
  next_scaling_check_ += next_scaling_check_ - origin_;
  return gauge_.imbalance(candidate) > (model_.is_graded ? max_graded_imbalance : max_imbalance);
}

void Referee::measure(const Candidate& candidate, double excess) {
  reading_ = gauge_.measure(candidate, excess);
  run_.record(reading_.residuals);
}

/// A margin m lengthens the distance by about m <Z, diag(unit)> / distance. It may use up to half
/// of the tolerance.
void Referee::steer_margin(const Candidate& candidate) {
  const double pressure = gauge_.pressure(candidate);
  // The errors of a graded iterate's large entries can be most of its distance.
  const double distance =
      model_.is_graded ? std::min(reading_.distance, confirmed_distance_) : reading_.distance;
  const double affordable = 0.5 * run_.tolerance() * (distance + gap_floor(model_)) * distance;
  // It also shrinks each correlation by about its own share, which must stay within the accuracy.
  const double widest = model_.is_graded ? 0.1
                        : takes_shortcuts()
                            ? 1.0 / std::clamp(reading_.largest_correlation, 0.25, 1.0)
                            : 1.0;
  const double wanted = std::min(
      {pressure > 0.0 ? affordable / pressure : infinity, widest * accuracy_, 0.25 * room_});
  // Each change jolts the iteration, so only a clear one is made once the jolt would be felt.
  const bool unfelt =
      reading_.relative_mismatch > 1e3 * wanted * std::sqrt(static_cast<double>(model_.n));
  if (unfelt || margin_ > 1.3 * wanted || margin_ < 0.3 * wanted) {
    margin_ = wanted;
    cone_.set_margin(margin_);
  }
}

bool Referee::confirm(const Candidate& candidate, bool at_rounding) {
  next_attempt_ = 0.5 * reading_.relative_mismatch;
  // Y is the tidier answer: an entry that no force acts on stays just as it was.
  const bool prefers_cone =
      takes_shortcuts() && !at_rounding && reading_.relative_mismatch > 2.0 * margin_;
  std::optional<SymmetricMatrix> X = finisher_.valid_matrix(
      candidate, prefers_cone ? Finisher::Source::cone_point : Finisher::Source::box_point, margin_,
      room_);
  if (!X) return false;
  confirmed_distance_ = weighted_distance(model_, *X);
  if (!closes_gap(candidate, confirmed_distance_, at_rounding)) return false;
  finding_ = {Finding::Kind::solved, {std::move(*X)}};
  return true;
}

/// Tries the multipliers at hand, and otherwise plans the next attempt.
bool Referee::closes_gap(const Candidate& candidate, double distance, bool at_rounding) {
  const auto closes_with = [&](std::optional<SymmetricMatrix> Z) {
    if (!Z) return false;
    bound_.offer(std::move(*Z), BestBound::Sign::certain, distance);
    bound_.record_gap(distance, run_, at_rounding);
    // A matrix nearer than the bound owes that to the singular slack, and can still improve.
    return run_.residuals_meet(run_.tolerance()) && (distance >= bound_.prove() || at_rounding);
  };
  // Where weights are zero, the gap falls only in step with the mismatch.
  const auto plan_for = [&](double gap, double boldness) {
    next_attempt_ =
        std::clamp(boldness * run_.tolerance() / gap, 0.03, 0.7) * reading_.relative_mismatch;
    return false;
  };
  if (closes_with(finisher_.certain_multiplier(candidate))) return true;
  if (takes_shortcuts() && !at_rounding) {
    const double least = distance - 0.9 * run_.tolerance() * (distance + gap_floor(model_));
    if (closes_with(finisher_.raised_multiplier(candidate, 0.5 * square(least), distance)))
      return true;
    // No decomposition would make this multiplier good enough.
    const double likely = as_distance(finisher_.likely_dual(candidate, distance));
    if (likely < least) return plan_for(distance_gap(model_, distance, likely), 1.5);
  } else if (const std::optional<double> gap = run_.residuals().gap) {
    plan_for(*gap, 0.2);
  }
  // The multiplier may only be stale: try once more, straight after an exact projection.
  if (!cone_.was_exact()) {
    needs_exact_ = true;
    next_attempt_ = infinity;
  }
  return false;
}

/// They pay where a decomposition is dear, and need errors to be of one scale.
bool Referee::takes_shortcuts() const {
  return model_.n >= 64 && !cone_.has_face() && !model_.is_graded;
}

/// Entries whose weights are negligible can drift for long after the distance has settled. A valid
/// matrix and a positive semidefinite multiplier have no residuals, so their gap alone is a proof.
/// That will not do where small units, not the user, make entries negligible.
bool Referee::confirm_by_repair(const Candidate& candidate, Finisher::Source source) {
  if (cone_.has_face() || model_.is_graded) return false;
  std::optional<Estimate> latest = finisher_.repaired(candidate, source);
  if (!latest) return false;
  const double distance = weighted_distance(model_, latest->matrix);
  bound_.offer(std::move(latest->multiplier), BestBound::Sign::certain, distance);
  const double gap = bound_.record_gap(distance, run_);
  if (std::max(gap, avoidable_gap(model_, distance, bound_.prove())) > run_.tolerance())
    return false;
  run_.record({.primal = 0.0, .dual = 0.0, .gap = gap});
  finding_ = {Finding::Kind::solved, {std::move(latest->matrix)}};
  return true;
}

void Referee::give_up(const Candidate& candidate) {
  SymmetricMatrix X = estimate(candidate).matrix;
  if (repair(model_, X, true)) {
    bound_.record_gap(weighted_distance(model_, X), run_);
    finding_ = {Finding::Kind::valid, {std::move(X)}};
  }
  run_.give_up(out_of_reach(run_.tolerance(), largest(run_.residuals())));
}

Outcome Referee::probe_for_conflict(const Candidate& candidate) {
  if (run_.iterations() < next_probe_) return Outcome::open;
  next_probe_ += std::max<std::int64_t>(10, (run_.iterations() - origin_) / 3);
  const double mismatch = reading_.mismatch;
  const double earlier = std::exchange(mismatch_at_probe_, mismatch);
  // Where the sets do not meet, the mismatch comes to rest.
  if (mismatch <= 0.6 * earlier) return Outcome::open;
  // A face can hide the proof, so a mismatch that has come to rest ends the search on it.
  if (cone_.has_face()) {
    const bool is_at_rest = std::abs(mismatch - earlier) < 1e-3 * mismatch;
    if (!is_at_rest || run_.residuals().primal <= run_.tolerance()) return Outcome::open;
    finding_ = {Finding::Kind::stuck_on_face};
    return Outcome::handed_over;
  }
  RoomLimit limit = finisher_.separate(candidate);
  room_ = std::clamp(limit.room, 0.0, room_);
  if (!limit.conflict) return Outcome::open;
  finding_ = {.kind = Finding::Kind::infeasible, .conflict = std::move(*limit.conflict)};
  return Outcome::infeasible;
}

}  // namespace svip::detail::calibration
