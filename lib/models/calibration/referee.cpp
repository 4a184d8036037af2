#include "models/calibration/referee.hpp"

#include "linalg/packed.hpp"
#include "models/calibration/repair.hpp"

namespace svip::detail::calibration {

namespace {

/// The error of a projection, as a share of the mismatch that is left.
constexpr double projection_accuracy = 0.25;
/// Beyond this, a new scaling is worth the restart.
constexpr double max_imbalance = 10.0;
constexpr double rounding_residual = 1e-13;
constexpr double tiny_distance = 1e-4;

}  // namespace

Referee::Referee(const Model& model, const ScaledProblem& problem, FlooredCone& cone, double room,
                 Run& run, Answer& answer)
    : model_(model),
      problem_(problem),
      cone_(cone),
      run_(run),
      answer_(answer),
      inverse_root_unit_(1.0 / arma::sqrt(problem.unit)),
      column_errors_(column_error_count, model.n),
      packed_work_(packed_size(model.n), arma::fill::none),
      room_(room),
      next_scaling_check_(2 * run.iterations() + 20),
      next_probe_(run.iterations() + 5) {}

std::optional<Status> Referee::judge(const Candidate& candidate) {
  measure(candidate);
  needs_exact_ = false;
  // Y clears the floor once |X - Y|_2 is below the margin; the 2-norm is at least |.|_F / sqrt(n).
  const double least_norm = relative_mismatch_ / std::sqrt(static_cast<double>(model_.n));
  const bool promising =
      least_norm <= margin_ + singular_slack(model_) && relative_mismatch_ <= next_attempt_;
  if (run_.residuals_meet(run_.tolerance()) && (promising || run_.iterations() >= next_probe_) &&
      confirm(candidate)) {
    return Status::solved;
  }
  if (run_.iterations() >= std::max(next_probe_, slow_iterations) && confirm_by_repair(candidate)) {
    return Status::solved;
  }
  if (proves_infeasible(candidate)) return Status::infeasible;
  if (run_.iterations() >= next_scaling_check_) {
    next_scaling_check_ *= 2;
    wants_restart_ = problem_.imbalance(multiplier_diagonal(candidate)) > max_imbalance;
    if (wants_restart_) return Status::iteration_limit;
  }
  steer_margin(candidate);
  cone_.set_allowed_error(needs_exact_ ? 0.0 : projection_accuracy * mismatch_);
  return std::nullopt;
}

/// The primal residual is the largest entry of X - Y. The dual one is the largest move of Y in a
/// projected gradient step on the Lagrangian. Both are relative to the diagonal.
void Referee::measure(const Candidate& candidate) {
  const std::size_t n = model_.n;
  const double kappa = candidate.multiplier_scale;
  for_columns(n, [&](std::size_t j) {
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
      const double moved = clip(y[i] - gradient / (weight2[i] + kappa), lower[i], upper[i]) - y[i];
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

/// A margin m lengthens the distance by about m <Z, diag(unit)> / distance. It may use up to half
/// of the tolerance.
void Referee::steer_margin(const Candidate& candidate) {
  double pressure = 0.0;
  for (std::size_t j = 0; j < model_.n; ++j) {
    pressure += problem_.unit[j] * std::abs(cone_.normal()[packed_column(model_.n, j)]);
  }
  pressure *= candidate.multiplier_scale * problem_.objective_scale;
  const double affordable = 0.5 * run_.tolerance() * distance_scale(model_, distance_) * distance_;
  const double wanted =
      std::min({pressure > 0.0 ? affordable / pressure : infinity, run_.tolerance(), 0.25 * room_});
  // Each change jolts the iteration, so only a clear one is made once the jolt would be felt.
  const bool unfelt = relative_mismatch_ > 1e3 * wanted * std::sqrt(static_cast<double>(model_.n));
  if (unfelt || margin_ > 1.3 * wanted || margin_ < 0.3 * wanted) {
    margin_ = wanted;
    cone_.set_margin(margin_);
  }
}

bool Referee::confirm(const Candidate& candidate) {
  next_attempt_ = 0.7 * relative_mismatch_;
  problem_.unpack_matrix(candidate.box_point, answer_.matrix);
  clip_to_bounds(model_, answer_.matrix);
  const double slack = singular_slack(model_);
  const bool forced_singular = cone_.has_face() || room_ <= 4.0 * slack;
  answer_.multiplier.set_size(model_.n, model_.n);
  if (!clears_floor(model_, answer_.matrix,
                    forced_singular ? slack : -std::min(slack, 0.5 * margin_),
                    answer_.multiplier.memptr())) {
    return false;
  }
  if (write_certain_multiplier(candidate)) {
    const double distance = weighted_distance(model_, answer_.matrix);
    record_gap(model_, distance, answer_, run_);
    if (!run_.residuals_meet(run_.tolerance()) &&
        distance < tiny_distance * model_.typical_weight &&
        std::max(run_.residuals().primal, run_.residuals().dual) <= rounding_residual) {
      // Each entry of weight zero takes the rounding of Z off the bound, which can swamp the square
      // of a tiny distance. No iteration would mend that, so the gap is judged by entry.
      run_.record_gap((distance - answer_.lower_bound) /
                      (distance + static_cast<double>(model_.n) * distance_scale(model_, 0.0)));
    }
    answer_.valid = run_.residuals_meet(run_.tolerance());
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
bool Referee::confirm_by_repair(const Candidate& candidate) {
  Answer latest = copy(candidate);
  if (cone_.has_face() || !repair(model_, latest.matrix, false)) return false;
  make_semidefinite(latest.multiplier);
  record_gap(model_, weighted_distance(model_, latest.matrix), latest, run_);
  const double gap = run_.residuals().gap.value_or(infinity);
  if (gap > run_.tolerance()) return false;
  run_.record({.primal = 0.0, .dual = 0.0, .gap = gap});
  answer_ = std::move(latest);
  answer_.valid = true;
  return true;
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
  return latest;
}

/// If the two sets do not meet, X - Y tends to a positive semidefinite matrix that separates them.
bool Referee::proves_infeasible(const Candidate& candidate) {
  if (run_.iterations() < next_probe_) return false;
  next_probe_ += std::max<std::int64_t>(10, run_.iterations() / 3);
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
  const double limit = limit_eigenvalue(model_, answer_.multiplier, answer_);
  room_ = std::clamp((limit - model_.floor) / model_.unit.max(), 0.0, room_);
  return !answer_.conflict.empty();
}

}  // namespace svip::detail::calibration
