#include "models/inequality/inequality_model.hpp"

#include "methods/termination/no_solution.hpp"

namespace svip::detail {
namespace {

/// Up to this order a factor is affordable, even if it is dense.
constexpr std::size_t largest_dense_order = 5000;

}  // namespace

InequalityModel::InequalityModel(BoundProblem& problem, const Units& units, Stages stages,
                                 const Options& options, const Point& start, bool is_warm, Run& run)
    : problem_(problem),
      units_(units),
      stages_(stages),
      start_(start),
      published_(options.published),
      is_warm_(is_warm),
      may_polish_(leaves_route_open(options) && !is_warm),
      has_newton_stage_(!published_ && AffineForm::exists_for(problem)),
      run_(run),
      residuals_(problem, units, options.tolerance),
      drift_(units),
      best_{{}, polished_accuracy(options.tolerance)} {
  run.offer_point([this] {
    if (!best_.point.x.empty()) return best_.point;
    return stages_.splitting.has_begun() ? copy_of(stages_.splitting.candidate()) : start_;
  });
}

/// With little curvature, as in a game or a linear program, splitting is as slow as on any program.
/// Trying it first is cheap only on a small problem, or on one too large to factorise.
StagedModel::Outlook InequalityModel::outlook() const {
  if (!has_newton_stage_ || is_warm_ || problem_.work() < parallel_threshold ||
      problem_.rows().end() > largest_dense_order) {
    return {};
  }
  const arma::vec curvature =
      arma::join_cols(problem_.x.op().diagonal(), problem_.y.op().diagonal());
  const double flat_lead = sum_of(curvature.n_elem, [&](std::size_t k) {
    return curvature[k] > 0.0 ? -1.0 : units_.is_idle(k) ? 0.0 : 1.0;
  });
  return {.usual_iterations = flat_lead > 0.0 ? usual_flat_iterations : 0.0};
}

Point InequalityModel::resume_point() {
  const bool has_point = stages_.splitting.has_begun() || !best_.point.x.empty();
  return run_.iterations() > 0 && has_point ? better_point() : start_;
}

Point InequalityModel::better_point() {
  SplittingStage& stage = stages_.splitting;
  BestPoint<Point> of_newton = std::exchange(best_, {{}, best_.polished});
  const bool is_better =
      !stage.has_begun() ||
      (!of_newton.point.x.empty() &&
       largest(of_newton.residuals) < largest(residuals_.measure(stage.candidate()).overall()));
  return is_better ? std::move(of_newton.point) : copy_of(stage.candidate());
}

Outcome InequalityModel::judge(SplittingStage& stage, std::int64_t count, bool /*is_last*/) {
  // A check costs about one iteration, which on a large problem only a warm start repays at once.
  const bool may_be_done = count == 1 && (is_warm_ || problem_.work() < parallel_threshold);
  const bool is_due = may_be_done || count % (count < 50 ? 5 : 10) == 0;
  const bool small_change = published_ && max_norm(stage.change()) < run_.tolerance();
  if (!small_change && !is_due) return Outcome::open;
  const double needed = (published_ ? published_slack : 1.0) * run_.tolerance();
  // A long run gets both tests now and then, to see whether only rounding holds it up.
  const bool is_review = count >= 1000 && count % 200 == 0;
  const double worthwhile = is_review ? infinity : std::max(needed, StallWatch::usual_rounding);
  const Measurement measurement = residuals_.measure(stage.candidate(), worthwhile);
  run_.record(measurement.overall());
  if (end_of_polish_ > 0 || (run_.residuals_meet(needed) && small_change == published_)) {
    return polishes(stage.candidate()) ? Outcome::open : Outcome::solved;
  }

  if (!published_ && meets(measurement.in_the_max_norm, worthwhile)) {
    rounding_.follow(measurement, run_);
  }
  if (!drift_.follow(residuals_.point(), run_)) return Outcome::open;
  // With no solution, the residuals cannot fall quickly.
  const double error = largest(run_.residuals());
  return error > 0.5 * std::exchange(error_at_last_drift_, error) ? prove_from(drift_.direction())
                                                                  : Outcome::open;
}

bool InequalityModel::polishes(const PointView& point) {
  // Linear convergence doubles the digits in as many iterations again, after a slow start.
  constexpr std::int64_t least_iterations = 300;
  if (end_of_polish_ == 0) {
    if (!may_polish_ || !residuals_.saw_cancellation()) return false;
    end_of_polish_ = run_.iterations() + std::max(least_iterations, run_.iterations());
  }
  best_.offer(copy_of(point), run_.residuals());
  return run_.iterations() < end_of_polish_ && !run_.residuals_meet(best_.polished);
}

double InequalityModel::least_newton_cost() {
  if (!has_newton_stage_) return infinity;
  // Where splitting found no factor for a large problem, Newton steps will need Krylov's method. A
  // warm start gets as long, since it may need no new factor at all.
  const bool may_factorise =
      problem_.rows().end() <= largest_dense_order ||
      (stages_.splitting.has_begun() && stages_.splitting.x_prediction().is_factorised());
  return may_factorise && !is_warm_ ? 200.0 : 500.0;
}

AffineForm& InequalityModel::affine() {
  return stages_.affine ? *stages_.affine : stages_.affine.emplace(problem_, stages_.analysis);
}

Residuals InequalityModel::consider(FormPoint point) {
  if (!point.x.is_finite()) return {};
  const arma::vec unknowns = affine().candidate_of(std::move(point));
  const auto parts = problem_.parts();
  const PointView view{parts[0].read(unknowns), parts[1].read(unknowns),
                       problem_.rows().read(unknowns)};
  const Residuals residuals = residuals_.measure(view, 100.0 * run_.tolerance()).overall();
  run_.record(residuals);
  best_.offer(copy_of(view), residuals);
  return residuals;
}

Outcome InequalityModel::prove(const FormPoint& direction) {
  return prove_from(affine().unknowns_of(direction));
}

Outcome InequalityModel::prove_from(View direction) {
  std::optional<Point> proof = prove_no_solution(problem_, units_, direction);
  if (!proof) return Outcome::open;
  certificate_ = std::move(*proof);
  return Outcome::infeasible;
}

Outcome InequalityModel::write_result(Outcome outcome, Result& result) {
  const auto timer = run_.time(Phase::termination);
  SplittingStage& stage = stages_.splitting;
  Point& point = result;
  if (stage.has_begun()) {
    result.x_prediction = stage.prediction_name(0);
    result.y_prediction = problem_.y.size() > 0 ? stage.prediction_name(1) : "none";
  }
  if (is_solved()) {
    point = std::move(best_.point);
    run_.record(best_.residuals);
  } else if (outcome == Outcome::solved) {
    point = copy_of(stage.candidate());
  } else if (stage.has_begun() || !best_.point.x.empty()) {
    point = better_point();
    run_.record(residuals_.measure({point.x, point.y, point.lambda}).overall());
  } else if (outcome != Outcome::infeasible) {
    return outcome;  // after a failure only the start is left
  }
  if (!published_ && run_.residuals_meet(run_.tolerance())) outcome = Outcome::solved;
  if (outcome == Outcome::infeasible) {
    result.certificate = std::move(certificate_);
    result.message = "the problem has no solution";
  } else {
    result.objective = problem_.objective({point.x, point.y, point.lambda});
  }
  return outcome;
}

}  // namespace svip::detail
