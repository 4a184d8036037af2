#include "methods/newton/newton_stage.hpp"

#include "linalg/fill_estimate.hpp"
#include "methods/newton/newton_stop.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

constexpr double typical_steps = 20.0;
constexpr double typical_krylov_iterations = 25.0;  // in one step

/// A large Schur complement is also held in the matrix, in the solver's list and in the analysis.
bool factor_fits(const SparseFactor::Cost& cost, bool is_semidefinite) {
  return cost.entries <= 1e6 ||
         (is_semidefinite ? 64.0 : 32.0) * cost.entries <= memory_limit_bytes();
}

}  // namespace

NewtonStage::NewtonStage(const ConicForm& form, const Units& units, KeptAnalysis& kept)
    : form_(form), units_(units), analysis_(kept), scaled_(form, units), matrix_(scaled_) {
  barriers_.push_back(make_box_barrier(scaled_));
  for (const auto make : {make_second_order_barrier, make_semidefinite_barrier}) {
    if (auto barrier = make(matrix_)) barriers_.push_back(std::move(barrier));
  }
  for (const auto& barrier : barriers_) barrier_work_ += barrier->work();

  // The analysis of a large Schur complement, or of a hopeless pattern, is itself slow.
  constexpr std::size_t always_analysed = 30'000;
  if (is_semidefinite()) factor_cost_ = matrix_.eliminated->least_cost();
  if (!is_semidefinite() && form.variables() > always_analysed &&
      fills_in_hopelessly(form.variables(), {{form.P}, {form.A}})) {
    factor_cost_.entries = infinity;
  }
  if (factor_cost_.entries <= 1e6) direct();
  has_factor_ = factor_fits(factor_cost_, is_semidefinite());
  // Krylov's method may fail, so it must promise a large gain.
  const double krylov = 60.0 * typical_krylov_iterations * KrylovSolver::iteration_work(matrix_);
  prefers_krylov_ = !is_semidefinite() && (!has_factor_ || factor_cost_.work > krylov);
}

DirectSolver& NewtonStage::direct() {
  if (direct_) return *direct_;
  if (is_semidefinite()) matrix_.eliminated->declare(matrix_);
  factor_cost_ = direct_.emplace(matrix_, analysis_).cost();
  has_factor_ = factor_fits(factor_cost_, is_semidefinite());
  return *direct_;
}

double NewtonStage::step_work() const {
  if (!factorises()) return infinity;
  // Three solves and four products.
  return factor_cost_.work + 4.0 * factor_cost_.entries + barrier_work_ +
         4.0 * static_cast<double>(scaled_.S.entry_count());
}

double NewtonStage::cost() const {
  if (prefers_krylov_) {
    // With no curvature, all the weight falls on a few columns, which the preconditioner thins out.
    return typical_steps * typical_krylov_iterations * (scaled_.is_linear ? 10.0 : 1.0);
  }
  // An iteration makes two products, projections, which cost a fifth of a barrier, and one solve,
  // which has no Schur complement in it.
  const double iteration = (is_semidefinite() ? 0.0 : factor_cost_.entries) + barrier_work_ / 5.0 +
                           static_cast<double>(2 * scaled_.S.entry_count() + 20 * form_.size());
  return typical_steps * step_work() / iteration;
}

Outcome NewtonStage::solve(const FormPoint* start, NewtonJudge& judge, Run& run) {
  Outcome outcome = Outcome::open;
  if (prefers_krylov_) {
    KrylovSolver krylov(matrix_);
    outcome = attempt(krylov, false, judge, run);
  }
  if (has_factor_) direct();
  if (run.ends_with(outcome) || !has_factor_) return outcome;
  if (start != nullptr) outcome = start_warm(*start, judge, run);
  if (run.ends_with(outcome)) return outcome;
  if (active_set_) active_set_->forget_factor();
  outcome = attempt(direct(), false, judge, run);
  // If a start with small multipliers fails, there may be no solution, or they may be huge.
  if (!run.ends_with(outcome)) outcome = diagnose(judge, run);
  return run.ends_with(outcome) ? outcome : attempt(direct(), true, judge, run);
}

Outcome NewtonStage::start_warm(const FormPoint& start, NewtonJudge& judge, Run& run) {
  constexpr int patience = 4;  // a warm start that does not pay at once is only in the way
  FormPoint near = start;
  scaled_.scale(near);
  if (form_.cones.empty()) {
    const Outcome outcome = follow_active_set(near, judge, run);
    if (run.ends_with(outcome)) return outcome;
    active_set_->forget_factor();
  }
  run.begin_iteration();
  const double error = largest(judge.consider(start));
  const bool is_over = run.end_iteration();
  if (judge.is_solved()) return Outcome::solved;
  // The further the start is off, the further inside the cones the steps must begin.
  InteriorPoint path(matrix_, barriers_, direct(), run);
  if (is_over || !path.start_near(near, std::clamp(0.01 * error, 1e-8, 1e-2))) return Outcome::open;
  return follow_path(path, patience, judge, run);
}

Outcome NewtonStage::follow_active_set(const FormPoint& start, NewtonJudge& judge, Run& run) {
  constexpr int most_steps = 10;  // half of a cold start's
  if (!active_set_) active_set_.emplace(matrix_, direct());
  active_set_->start(start);
  std::size_t fewest = SIZE_MAX;
  for (int count = 0, setbacks = 0; count < most_steps && setbacks < 3; ++count) {
    const std::optional<std::size_t> wrong = active_set_->step(run);
    if (!wrong) break;
    run.begin_iteration();
    if (*wrong == 0) {
      const auto timer = run.time(Phase::termination);
      judge.consider(unscaled(active_set_->point()));
    }
    if (run.end_iteration() || *wrong == 0) break;
    if (*wrong >= fewest) ++setbacks;
    fewest = std::min(fewest, *wrong);
  }
  return judge.is_solved() ? Outcome::solved : Outcome::open;
}

Outcome NewtonStage::attempt(LinearSolver& solver, bool is_cautious, NewtonJudge& judge, Run& run) {
  InteriorPoint path(matrix_, barriers_, solver, run);
  if (run.is_over() || !path.start(is_cautious)) return Outcome::open;
  return follow_path(path, is_semidefinite() || solver.is_rough() ? 15 : 30, judge, run);
}

Outcome NewtonStage::follow_path(InteriorPoint& path, int patience, NewtonJudge& judge, Run& run) {
  const double tolerance = run.tolerance();
  const double work = step_work();
  NewtonSurplus surplus(tolerance, work, factorises() && form_.cones.empty() ? 2 : 0);
  NewtonPatience watch(patience);
  for (int count = 1;; ++count) {
    const InteriorPoint::Standing before = path.standing();
    // On a curved cone, a point off the central path is wrong by the root of its gap. Gentle steps
    // stay on the path, so they take over once the gap is not all that matters.
    const double small_gap = (surplus.polishes() ? 1.0 : 0.01) * tolerance * before.objective;
    if (!path.step(!form_.cones.empty() && before.gap <= small_gap ? 0.2 : 0.0)) break;
    run.begin_iteration();
    auto timer = run.time(Phase::termination);
    const InteriorPoint::Standing& now = path.standing();
    const View x = path.unknowns().first(scaled_.variables);
    bool is_done = watch.has_stalled(now) || run.is_over();
    // A measurement costs about a third of a sparse step, and needs a small gap to succeed.
    if (is_done || now.gap <= 10.0 * tolerance * now.objective || judge.is_solved() ||
        count % 5 == 1 || work > 200.0 * static_cast<double>(scaled_.S.entry_count())) {
      const Residuals residuals = judge.consider(unscaled(path.point()));
      is_done = surplus.is_enough(largest(residuals), x) || is_done;
    }
    // With no solution, a residual stops falling and the point runs off along a proof.
    const bool is_stuck = now.primal > std::max(0.5 * before.primal, 1e-12) ||
                          now.dual > std::max(0.5 * before.dual, 1e-12);
    Outcome proved = Outcome::open;
    if (!judge.is_solved() && is_stuck && now.size > 1e5) {
      const FormPoint point = unscaled(path.point());
      proved = judge.prove(point);
      if (judge.needs_feasible_point()) judge.offer_feasible(point.x);
    }
    timer.stop();
    const bool is_over = run.end_iteration();
    if (is_verdict(proved)) return proved;
    if (is_over || is_done) break;
  }
  return judge.is_solved() ? Outcome::solved : Outcome::open;
}

Outcome NewtonStage::diagnose(NewtonJudge& judge, Run& run) {
  using Of = LeastViolation::Of;
  if (!factorises()) return Outcome::open;
  if (!form_.is_symmetric) return minimise_violation(Of::both, judge, run);
  // The two conditions are independent.
  const Outcome outcome = minimise_violation(Of::constraints, judge, run);
  if (run.ends_with(outcome) || judge.needs_feasible_point()) return outcome;
  return minimise_violation(Of::balance, judge, run);
}

Outcome NewtonStage::minimise_violation(LeastViolation::Of conditions, NewtonJudge& judge,
                                        Run& run) {
  const LeastViolation problem(form_, units_, conditions);
  if (problem.form().A.rows() == 0) {
    judge.offer_feasible(arma::zeros(form_.variables()));
    return Outcome::open;
  }
  const Units units = find_units(problem.form());
  KeptAnalysis analysis;
  NewtonStage stage(problem.form(), units, analysis);
  if (stage.factorises()) stage.direct();
  if (!stage.factorises()) return Outcome::open;
  InteriorPoint path(stage.matrix_, stage.barriers_, stage.direct(), run);
  NewtonPatience watch(10);
  const bool seeks_point = conditions == LeastViolation::Of::constraints;
  for (bool goes_on = path.start(false); goes_on && path.step();) {
    run.begin_iteration();
    auto timer = run.time(Phase::termination);
    const FormPoint point = stage.unscaled(path.point());
    const Outcome outcome = judge.prove(problem.direction(point));
    const bool lacked_point = seeks_point && judge.needs_feasible_point();
    if (lacked_point) judge.offer_feasible(point.x.head(form_.variables()));
    timer.stop();
    const InteriorPoint::Standing& now = path.standing();
    goes_on = !run.end_iteration() && !watch.has_stalled(now) &&
              std::max({now.primal, now.dual, 1e3 * now.mu}) > 1e-15 &&
              !(lacked_point && !judge.needs_feasible_point());
    if (is_verdict(outcome)) return outcome;
  }
  return Outcome::open;
}

FormPoint NewtonStage::unscaled(FormPoint point) const {
  scaled_.unscale(point);
  return point;
}

}  // namespace svip::detail
