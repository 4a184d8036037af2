#include "models/calibration/referee.hpp"

#include "linalg/packed.hpp"
#include "methods/settings.hpp"
#include "methods/termination/measures.hpp"
#include "models/calibration/repair.hpp"

namespace svip::detail::calibration {

namespace {

/// The error of a projection, as a share of the mismatch that is left.
constexpr double projection_accuracy = 0.25;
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
                 Run& run, Answer& answer, BestBound& bound)
    : model_(model),
      problem_(problem),
      cone_(cone),
      run_(run),
      answer_(answer),
      bound_(bound),
      accuracy_(needed_accuracy(model, run.tolerance())),
      inverse_root_unit_(1.0 / arma::sqrt(problem.unit)),
      root_penalties_(model.n),
      column_errors_(column_error_count, model.n),
      packed_work_(packed_size(model.n), arma::fill::none),
      room_(room),
      // The forces of a graded model may lie dozens of new scalings away, so each stage stays
      // short.
      origin_(model.is_graded ? run.iterations() - run.iterations() / 25 : 0),
      next_scaling_check_(2 * run.iterations() - origin_ + 20),
      next_probe_(run.iterations() + 5) {}

Outcome Referee::judge(const Candidate& candidate) {
  measure(candidate, max_penalty_excess);
  offer_multiplier(candidate);
  const double residual = largest(run_.residuals());
  const bool stalled = stall_watch_.has_stalled(run_.iterations(), residual);
  needs_exact_ = false;
  // Y clears the floor once |X - Y|_2 is below the margin; the 2-norm is at least |.|_F / sqrt(n).
  const double least_norm = relative_mismatch_ / std::sqrt(static_cast<double>(model_.n));
  const bool promising =
      least_norm <= margin_ + singular_slack(model_) && relative_mismatch_ <= next_attempt_;
  if (run_.residuals_meet(stalled ? run_.tolerance() : accuracy_) &&
      (promising || stalled || run_.iterations() >= next_probe_) &&
      confirm(candidate, stalled || residual <= rounding_residual)) {
    return Outcome::solved;
  }
  if ((stalled || run_.iterations() >= std::max(next_probe_, slow_iterations)) &&
      confirm_by_repair(candidate)) {
    return Outcome::solved;
  }
  if (stalled && !needs_exact_) {
    give_up(candidate);
    return Outcome::open;
  }
  if (proves_infeasible(candidate)) return Outcome::infeasible;
  if (needs_new_scaling(candidate)) return Outcome::handed_over;
  steer_margin(candidate);
  cone_.set_allowed_error(needs_exact_ ? 0.0 : projection_accuracy * mismatch_);
  return Outcome::open;
}

Outcome Referee::judge_published(const Candidate& candidate, bool has_settled) {
  measure(candidate, infinity);
  offer_multiplier(candidate);
  // Large entries can hold the change above an absolute tolerance by their rounding alone.
  const bool stalled = stall_watch_.has_stalled(run_.iterations(), largest(run_.residuals()));
  if (stalled || (has_settled && run_.residuals_meet(published_slack * run_.tolerance()))) {
    measure(candidate, max_penalty_excess);
    if (has_settled) return Outcome::solved;
    give_up(candidate);
  }
  return proves_infeasible(candidate) ? Outcome::infeasible : Outcome::open;
}

bool Referee::needs_new_scaling(const Candidate& candidate) {
  if (run_.iterations() < next_scaling_check_) return false;
  next_scaling_check_ += next_scaling_check_ - origin_;
  return problem_.imbalance(multiplier_diagonal(candidate)) >
         (model_.is_graded ? max_graded_imbalance : max_imbalance);
}

/// The primal residual is the largest entry of X - Y. The dual one is the largest move of Y in a
/// projected gradient step on the Lagrangian. Both are relative to the diagonal.
void Referee::measure(const Candidate& candidate, double excess) {
  const std::size_t n = model_.n;
  const double kappa = candidate.multiplier_scale;
  for (std::size_t j = 0; j < n; ++j) {
    const double suited = problem_.row_penalty(j, kappa * cone_.normal()[packed_column(n, j)]);
    root_penalties_[j] = std::sqrt(std::min(kappa, excess * suited));
  }
  for_columns(n, [&](std::size_t j) {
    const double* root_penalty = root_penalties_.memptr();
    const std::size_t start = packed_column(n, j) - j;
    const double* x = candidate.cone_point.data() + start;
    const double* y = candidate.box_point.data() + start;
    const double* normal = cone_.normal().data() + start;
    const double* c = problem_.target.memptr() + start;
    const double* weight2 = problem_.weight2.memptr() + start;
    const double* lower = problem_.lower.memptr() + start;
    const double* upper = problem_.upper.memptr() + start;
    const double* inverse_root = inverse_root_unit_.memptr();
    double mismatch2 = 0.0;
    double relative2 = 0.0;
    double distance2 = 0.0;
    double primal = 0.0;
    double dual = 0.0;
#pragma omp simd reduction(+ : mismatch2, relative2, distance2) reduction(max : primal, dual)
    for (std::size_t i = j; i < n; ++i) {
      const double to_unit = inverse_root[i] * inverse_root[j];
      const double gradient = weight2[i] * (y[i] - c[i]) - kappa * normal[i];
      const double curvature = weight2[i] + root_penalty[i] * root_penalty[j];
      const double moved = clip(y[i] - gradient / curvature, lower[i], upper[i]) - y[i];
      mismatch2 += square(x[i] - y[i]);
      relative2 += square(to_unit * (x[i] - y[i]));
      distance2 += weight2[i] * square(y[i] - c[i]);
      primal = std::max(primal, to_unit * std::abs(x[i] - y[i]));
      dual = std::max(dual, to_unit * std::abs(moved));
    }
    const std::array errors{mismatch2, relative2, distance2, primal, dual};
    std::copy(errors.begin(), errors.end(), column_errors_.colptr(j));
  });
  mismatch_ = std::sqrt(arma::accu(column_errors_.row(0)));
  relative_mismatch_ = std::sqrt(arma::accu(column_errors_.row(1)));
  distance_ = std::sqrt(problem_.objective_scale * arma::accu(column_errors_.row(2)));
  if (!std::isfinite(mismatch_)) throw NumericalFailure("the iterates are no longer finite");
  run_.record({.primal = column_errors_.row(3).max(), .dual = column_errors_.row(4).max()});
}

arma::vec Referee::multiplier_diagonal(const Candidate& candidate) const {
  arma::vec diagonal(model_.n);
  for (std::size_t j = 0; j < model_.n; ++j)
    diagonal[j] = cone_.normal()[packed_column(model_.n, j)];
  return candidate.multiplier_scale * diagonal;
}

/// An expansion's multiplier is too far from the cone to bound anything cheaply.
void Referee::offer_multiplier(const Candidate& candidate) {
  if (cone_.normal_error() == infinity) return;
  arma::mat Z;
  problem_.unpack_multiplier(cone_.normal(), candidate.multiplier_scale, Z);
  Z.diag() += cone_.normal_error() * candidate.multiplier_scale * problem_.objective_scale *
              arma::square(problem_.d);
  // On a face Z is semidefinite only within it, which a Cholesky factorisation cannot check.
  bound_.offer(std::move(Z), cone_.has_face() ? BestBound::Sign::certain : BestBound::Sign::likely);
}

/// A margin m lengthens the distance by about m <Z, diag(unit)> / distance. It may use up to half
/// of the tolerance.
void Referee::steer_margin(const Candidate& candidate) {
  double pressure = 0.0;
  for (std::size_t j = 0; j < model_.n; ++j) {
    pressure += problem_.unit[j] * std::abs(cone_.normal()[packed_column(model_.n, j)]);
  }
  pressure *= candidate.multiplier_scale * problem_.objective_scale;
  // The errors of a graded iterate's large entries can be most of its distance.
  const double distance = model_.is_graded ? std::min(distance_, confirmed_distance_) : distance_;
  const double affordable = 0.5 * run_.tolerance() * (distance + gap_floor(model_)) * distance;
  const double wanted = std::min({pressure > 0.0 ? affordable / pressure : infinity,
                                  (model_.is_graded ? 0.1 : 1.0) * accuracy_, 0.25 * room_});
  // Each change jolts the iteration, so only a clear one is made once the jolt would be felt.
  const bool unfelt = relative_mismatch_ > 1e3 * wanted * std::sqrt(static_cast<double>(model_.n));
  if (unfelt || margin_ > 1.3 * wanted || margin_ < 0.3 * wanted) {
    margin_ = wanted;
    cone_.set_margin(margin_);
  }
}

bool Referee::confirm(const Candidate& candidate, bool at_rounding) {
  next_attempt_ = 0.7 * relative_mismatch_;
  problem_.unpack_matrix(candidate.box_point, answer_.matrix);
  clip_to_bounds(model_, answer_.matrix);
  const double slack = singular_slack(model_);
  if (model_.is_graded) {
    problem_.unpack_multiplier(cone_.normal(), candidate.multiplier_scale, answer_.multiplier);
    // Errors of this size, in all entries together, stay within the margin.
    const double share = 0.25 * std::max(margin_, slack) / std::sqrt(static_cast<double>(model_.n));
    snap_to_multiplier(model_, answer_.multiplier, share, answer_.matrix);
  }
  const bool forced_singular = cone_.has_face() || room_ <= 4.0 * slack;
  answer_.multiplier.set_size(model_.n, model_.n);
  if (!clears_floor(model_, answer_.matrix,
                    forced_singular ? slack : -std::min(slack, 0.5 * margin_),
                    answer_.multiplier.memptr())) {
    return false;
  }
  if (write_certain_multiplier(candidate)) {
    const double distance = confirmed_distance_ = weighted_distance(model_, answer_.matrix);
    bound_.offer(std::move(answer_.multiplier), BestBound::Sign::certain, distance);
    if (bound_.record_gap(distance, run_) > run_.tolerance() && at_rounding)
      run_.record_gap(gap_at_rounding(model_, distance, bound_.prove()));
    // A matrix nearer than the bound owes that to the singular slack, and can still improve.
    answer_.valid =
        run_.residuals_meet(run_.tolerance()) && (distance >= bound_.prove() || at_rounding);
    // Where weights are zero, the gap falls only in step with the mismatch.
    const double shortfall = run_.tolerance() / run_.residuals().gap.value_or(infinity);
    next_attempt_ = std::clamp(0.2 * shortfall, 0.03, 0.7) * relative_mismatch_;
  }
  // The multiplier may only be stale: try once more, straight after an exact projection.
  if (!answer_.valid && !cone_.was_exact()) {
    needs_exact_ = true;
    next_attempt_ = infinity;
  }
  return answer_.valid;
}

/// Entries whose weights are negligible can drift for long after the distance has settled. A valid
/// matrix and a positive semidefinite multiplier have no residuals, so their gap alone is a proof.
/// That will not do where small units, not the user, make entries negligible.
bool Referee::confirm_by_repair(const Candidate& candidate) {
  if (cone_.has_face() || model_.is_graded) return false;
  Answer latest = copy(candidate);
  if (!repair(model_, latest.matrix, false)) return false;
  const double distance = weighted_distance(model_, latest.matrix);
  make_semidefinite(model_, latest.multiplier);
  bound_.offer(std::move(latest.multiplier), BestBound::Sign::certain, distance);
  const double gap = bound_.record_gap(distance, run_);
  if (std::max(gap, avoidable_gap(model_, distance, bound_.prove())) > run_.tolerance())
    return false;
  run_.record({.primal = 0.0, .dual = 0.0, .gap = gap});
  answer_ = std::move(latest);
  answer_.valid = true;
  return true;
}

void Referee::give_up(const Candidate& candidate) {
  answer_ = copy(candidate);
  answer_.valid = repair(model_, answer_.matrix, true);
  if (answer_.valid) bound_.record_gap(weighted_distance(model_, answer_.matrix), run_);
  run_.give_up(out_of_reach(run_.tolerance(), largest(run_.residuals())));
}

bool Referee::write_certain_multiplier(const Candidate& candidate) {
  if (!cone_.certain_normal(packed_work_)) return false;
  problem_.unpack_multiplier(packed_work_, candidate.multiplier_scale, answer_.multiplier);
  return true;
}

Answer Referee::copy(const Candidate& candidate) const {
  Answer latest;
  problem_.unpack_matrix(candidate.box_point, latest.matrix);
  problem_.unpack_multiplier(cone_.normal(), candidate.multiplier_scale, latest.multiplier);
  latest.forces = arma::square(problem_.unit);
  return latest;
}

/// If the two sets do not meet, X - Y tends to a positive semidefinite matrix that separates them.
bool Referee::proves_infeasible(const Candidate& candidate) {
  if (run_.iterations() < next_probe_) return false;
  next_probe_ += std::max<std::int64_t>(10, (run_.iterations() - origin_) / 3);
  const double earlier = std::exchange(mismatch_at_probe_, mismatch_);
  if (mismatch_ <= 0.3 * earlier) return false;
  // A face can hide the proof, so a mismatch that has come to rest ends the search on it.
  if (cone_.has_face()) {
    return std::abs(mismatch_ - earlier) < 1e-3 * mismatch_ &&
           run_.residuals().primal > run_.tolerance();
  }
  const Span work = packed_work_;
  for_entries(work.size(),
              [&](std::size_t k) { work[k] = candidate.box_point[k] - candidate.cone_point[k]; });
  cone_.negative_part_of(work);
  problem_.unpack_multiplier(work, 1.0, answer_.multiplier);
  room_ = std::clamp(limit_room(model_, answer_.multiplier, answer_), 0.0, room_);
  return !answer_.conflict.empty();
}

}  // namespace svip::detail::calibration
