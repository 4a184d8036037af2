#include "models/calibration/sparse/sparse_route.hpp"

#include <fmt/core.h>

#include "methods/termination/measures.hpp"
#include "methods/termination/stall_watch.hpp"
#include "models/calibration/finding.hpp"
#include "models/calibration/sparse/factor_descent.hpp"
#include "models/calibration/sparse/sparse_repair.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

/// No multiplier needs more columns than the largest clique has variables.
std::size_t widest_factor(const chordal::ChordalPattern& pattern) {
  return whole_vectors(pattern.largest_clique() + 1);
}

/// Steers the margin, the centre and the rank of a FactorDescent, and decides when it is done.
class SparseRoute {
 public:
  SparseRoute(SparseModel& model, chordal::ChordalPattern& pattern, const SparsePlan& plan,
              const SparseEstimate& start, bool may_hand_over, Run& run)
      : model_(model),
        pattern_(pattern),
        plan_(plan),
        may_hand_over_(may_hand_over),
        run_(run),
        dual_(model),
        descent_(dual_, pattern, start, plan.rank, run),
        origin_(run.iterations()) {
    if (!start.matrix.empty()) offer_matrix(model.clipped(start.matrix));
  }

  Outcome iterate() {
    for (;;) {
      run_.begin_iteration();
      descent_.step();
      const Outcome outcome = is_due() ? judge() : Outcome::open;
      const bool is_over = run_.end_iteration();
      if (is_verdict(outcome)) return outcome;
      if (is_over) return Outcome::open;
      if (may_hand_over_ && (has_stalled_ || age() >= plan_.patience()))
        return Outcome::handed_over;
      follow_with_centre();
    }
  }

  [[nodiscard]] SparseEstimate estimate() const {
    return {dual_.to_model_matrix(descent_.mean_matrix()),
            dual_.to_model_factor(descent_.factor())};
  }

  SparseFinding finding(Outcome outcome) {
    const auto timer = run_.time(Phase::termination);
    if (outcome == Outcome::infeasible) return conflict();
    if (outcome == Outcome::handed_over) return {outcome, estimate()};
    if (outcome == Outcome::open) {
      const arma::vec mean = dual_.to_model_matrix(descent_.mean_matrix());
      if (arma::vec X = blended_until_valid(model_, pattern_, mean); !X.empty()) keep(std::move(X));
      offer_factor();
    }
    const bool is_valid = !best_.matrix.empty();
    if (is_valid && outcome == Outcome::open) run_.record_gap(gap());
    if (!is_valid) best_.matrix = estimate().matrix;
    return {outcome, std::move(best_), is_valid, bound_.whole, has_stalled_};
  }

 private:
  [[nodiscard]] std::int64_t age() const { return run_.iterations() - origin_; }

  [[nodiscard]] double gap() const {
    return distance_gap(model_, distance_.whole, bound_.whole, has_stalled_);
  }

  SparseFinding conflict() {
    SparseEstimate last = estimate();
    const arma::uvec variables(conflict_);
    const arma::mat part = last.factor.cols(variables);
    last.factor.zeros();
    last.factor.cols(variables) = part / arma::norm(part, "fro");
    return {.outcome = Outcome::infeasible, .estimate = std::move(last), .conflict = conflict_};
  }

  /// A look costs a few iterations. A multiplier that races away must be seen before it overflows.
  [[nodiscard]] bool is_due() const {
    return age() >= next_look_ || descent_.pressure() > 100.0 * pressure_at_look_;
  }

  Outcome judge() {
    const auto timer = run_.time(Phase::termination);
    next_look_ = age() + std::max<std::int64_t>(8, age() / 16);
    pressure_at_look_ = descent_.pressure();
    arma::vec X = dual_.to_model_matrix(descent_.mean_matrix());
    const Length distance = distance_of(model_, X);
    const bool is_valid = offer_matrix(X);
    if (!is_valid && may_shrink_) offer_shrunk(std::move(X), distance.avoidable);
    const double mismatch = descent_.row_misfits(1.0).max();
    run_.record({.primal = mismatch,
                 .dual = std::max(dual_.largest_drift(descent_.matrix()),
                                  max_distance(descent_.matrix(), descent_.mean_matrix()))});
    const double residual = largest(run_.residuals());
    has_stalled_ = stall_watch_.has_stalled(run_.iterations(), residual);
    if (!best_.matrix.empty() && is_proved()) return Outcome::solved;
    if (has_stalled_ && !may_hand_over_) run_.give_up(out_of_reach(run_.tolerance(), residual));
    if (have_forces_changed() && finds_conflict()) return Outcome::infeasible;
    // Ties answer to the forces, and forces to the ties, so that they must have time to settle.
    if (age() >= next_tying_) {
      next_tying_ = 2 * age();
      if (dual_.tie(descent_.factor(), descent_.mean_matrix())) descent_.refresh();
    }
    steer_margin(distance.avoidable, is_valid);
    if (!is_valid) leave_any_saddle();
    return Outcome::open;
  }

  bool offer_matrix(arma::vec X) {
    const double slack = room_ <= singular_slack(model_) ? singular_slack(model_) : 0.0;
    if (!clears_floor(model_, pattern_, X, slack)) return false;
    keep(std::move(X));
    return true;
  }

  /// The margin must cover the worst place of the whole matrix. This pays only for what each needs.
  void offer_shrunk(arma::vec X, double distance) {
    const double pressure = descent_.pressure() * square(model_.typical_weight);
    const double affordable = affordable_margin(distance) - dual_.margin();
    // The mean shift that is needed is seldom a smaller share of the misfit than this.
    if (!(affordable > 0.01 * descent_.misfit()) || pressure == 0.0) return;
    const arma::vec forces = arma::sum(arma::square(descent_.factor())).t() / descent_.pressure();
    // The rest is left for the error of the bound.
    X = shrunk_until_valid(model_, pattern_, std::move(X), forces, 0.95 * affordable);
    if (!X.empty()) offer_matrix(std::move(X));
  }

  void keep(arma::vec valid) {
    const Length distance = distance_of(model_, valid);
    // The distance hardly sees the small variables of a graded model, which settle last.
    if (distance.avoidable > distance_.avoidable && !model_.is_graded) return;
    distance_ = distance;
    best_.matrix = std::move(valid);
  }

  void offer_factor() {
    const auto offer = [&](arma::mat V) {
      const Length bound = bound_of(model_, descent_.multiplier_of(V), distance_.whole);
      if (bound.avoidable <= bound_.avoidable) return;
      bound_ = bound;
      best_.factor = std::move(V);
    };
    offer(dual_.to_model_factor(descent_.factor()));
    if (!dual_.has_centre()) return;
    arma::mat V = descent_.factor();
    dual_.relieve(V, descent_.matrix());
    offer(dual_.to_model_factor(V));
  }

  /// A valid matrix and a positive semidefinite multiplier have no residuals, so in a long run
  /// their gap alone is a proof. That will not do where small units make entries negligible.
  bool is_proved() {
    offer_factor();
    run_.record_gap(gap());
    const double avoidable =
        distance_gap(model_, distance_.avoidable, bound_.avoidable, has_stalled_);
    if (std::max(gap(), avoidable) > run_.tolerance()) return false;
    if (run_.residuals_meet(run_.tolerance())) return true;
    if (model_.is_graded || age() < slow_iterations) return false;
    run_.record({.primal = 0.0, .dual = 0.0, .gap = gap()});
    return true;
  }

  bool have_forces_changed() {
    if (descent_.pressure() < 1.5 * pressure_at_probe_ && age() < 2 * age_at_probe_) return false;
    pressure_at_probe_ = descent_.pressure();
    age_at_probe_ = age();
    return true;
  }

  /// Without a feasible matrix, or with less room than the margin, Z grows without end.
  bool finds_conflict() {
    const arma::vec Z = descent_.multiplier_of(dual_.to_model_factor(descent_.factor()));
    SparseRoomLimit limit = limit_room(model_, Z);
    if (!limit.conflict.empty() && model_.floor_is_default && model_.floor > 0.0) {
      model_.floor = 0.0;
      bound_ = {};
      best_.factor.reset();
      set_margin(0.0);
      limit = limit_room(model_, Z);
    }
    room_ = std::clamp(limit.room, 0.0, room_);
    conflict_ = std::move(limit.conflict);
    return !conflict_.empty();
  }

  /// A margin m lengthens the distance by about m <Z, diag(unit)> / distance. This one would use up
  /// the tolerance.
  [[nodiscard]] double affordable_margin(double distance) const {
    const double pressure = descent_.pressure() * square(model_.typical_weight);
    const double budget = run_.tolerance() * (distance + gap_floor(model_)) * distance;
    return std::min(pressure > 0.0 ? budget / pressure : infinity, run_.tolerance());
  }

  /// The bound settles long before the matrix is valid, so validity may use most of the tolerance.
  void steer_margin(double distance, bool was_valid) {
    if (was_valid) margin_share_ = std::max(0.1, 0.9 * margin_share_);
    const double wanted = std::min(margin_share_ * affordable_margin(distance), 0.25 * room_);
    // Each change jolts the iteration.
    if (std::abs(dual_.margin() - wanted) > 0.1 * wanted) set_margin(wanted);
  }

  void set_margin(double margin) {
    dual_.set_margin(margin);
    descent_.refresh();
  }

  /// The centre moves once the dual is solved well beside the distance that it has to go.
  void follow_with_centre() {
    if (!dual_.has_centre() || age() < next_centring_) return;
    if (descent_.promise() > 0.03 * dual_.drift(descent_.matrix())) return;
    // Each move spoils the conjugate directions, which need some steps to recover.
    next_centring_ = age() + 10;
    dual_.recentre(descent_.matrix());
    descent_.refresh();
  }

  /// An eigenvalue far below those that V is working on belongs to a direction that V lacks.
  void leave_any_saddle() {
    if (age() < next_widening_) return;
    const double force = descent_.relative_force();
    const double misfit = std::max(descent_.misfit(), singular_slack(model_));
    // The eigenvalues that it is working on stay within a few misfits.
    const arma::vec depths = 10.0 * (descent_.row_misfits(std::sqrt(force)) + misfit);
    if (!depths.is_finite() || descent_.is_definite_with(depths)) return;
    const std::size_t rank = descent_.factor().n_rows;
    const std::size_t wider =
        std::max(rank, std::min(whole_vectors(rank + rank / 2), widest_factor(pattern_)));
    plan_.require_room(wider);
    if (wider == rank) next_widening_ = 2 * age();
    descent_.widen(wider, misfit * std::clamp(force, 1e-3, 1.0));
  }

  SparseModel& model_;
  chordal::ChordalPattern& pattern_;
  const SparsePlan& plan_;
  bool may_hand_over_;
  Run& run_;
  SmoothDual dual_;
  FactorDescent descent_;
  StallWatch stall_watch_;

  SparseEstimate best_;  // the nearest valid matrix, and the factor of the best bound
  Length distance_{infinity, infinity};
  Length bound_;
  std::vector<arma::uword> conflict_;
  double room_ = infinity;
  bool has_stalled_ = false;
  bool may_shrink_ = allows_shrinking(model_);
  /// Shrinking spends the tolerance better than a margin does, if the bounds allow it.
  double margin_share_ = may_shrink_ ? 0.2 : 0.8;

  std::int64_t origin_;
  std::int64_t next_look_ = 0;
  std::int64_t next_tying_ = 0;
  std::int64_t next_centring_ = 0;
  std::int64_t next_widening_ = 0;
  std::int64_t age_at_probe_ = 0;
  double pressure_at_look_ = 0.0;
  double pressure_at_probe_ = 0.0;
};

}  // namespace

SparseFinding run_sparse_route(SparseModel& model, chordal::ChordalPattern& pattern,
                               const SparsePlan& plan, SparseEstimate start, bool may_hand_over,
                               Run& run,
                               const std::function<std::any(const SparseEstimate&)>& as_point) {
  try {
    auto setup = run.time(Phase::setup);
    const std::size_t most = std::max(plan.rank, widest_factor(pattern));
    if (start.factor.n_rows > most) start.factor.shed_rows(most, start.factor.n_rows - 1);
    SparseRoute route(model, pattern, plan, start, may_hand_over, run);
    start = {};
    run.offer_point([&] { return as_point(route.estimate()); });
    setup.stop();
    Outcome outcome = Outcome::open;
    try {
      outcome = route.iterate();
    } catch (const OutOfTime&) {
      // The run knows. What is left takes no longer than a look, and leaves a valid matrix.
      outcome = Outcome::open;
    }
    const DeadlineScope no_deadline({});
    return route.finding(outcome);
  } catch (const NumericalFailure& failure) {
    if (!may_hand_over) run.fail(failure.what());
    return {may_hand_over ? Outcome::handed_over : Outcome::open, {model.clipped(model.target)}};
  }
}

}  // namespace svip::detail::calibration
