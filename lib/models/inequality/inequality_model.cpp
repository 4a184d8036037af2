#include "models/inequality/inequality_model.hpp"

#include "methods/termination/no_solution.hpp"

namespace svip::detail {

InequalityModel::InequalityModel(BoundProblem& problem, const Units& units, const Options& options,
                                 const Point& start, bool is_warm, Run& run)
    : problem_(problem),
      units_(units),
      start_(start),
      published_(options.published),
      may_polish_(leaves_route_open(options) && !is_warm),
      run_(run),
      residuals_(problem, units, options.tolerance),
      drift_(units) {}

Outcome InequalityModel::judge(SplittingStage& stage, std::int64_t count, bool /*is_last*/) {
  // A check costs about one iteration.
  const bool is_due = count == 1 || count % (count < 50 ? 5 : 10) == 0;
  const bool small_change = published_ && max_norm(stage.change()) < run_.tolerance();
  if (!small_change && !is_due) return Outcome::open;
  const double needed = (published_ ? published_slack : 1.0) * run_.tolerance();
  // A long run gets both tests now and then, to see whether only rounding holds it up.
  const bool is_review = count >= 1000 && count % 200 == 0;
  const double worthwhile = is_review ? infinity : std::max(needed, StallWatch::usual_rounding);
  const Measurement measurement = residuals_.measure(stage.candidate(), worthwhile);
  run_.record(measurement.overall());
  if (polish_ || (run_.residuals_meet(needed) && small_change == published_)) {
    return polishes(stage.candidate()) ? Outcome::open : Outcome::solved;
  }

  if (!published_ && meets(measurement.in_the_max_norm, worthwhile)) {
    rounding_.follow(measurement, run_);
  }
  if (!drift_.follow(residuals_.point(), run_)) return Outcome::open;
  std::optional<Point> proof = prove_no_solution(problem_, units_, drift_.direction());
  if (!proof) return Outcome::open;
  certificate_ = std::move(*proof);
  return Outcome::infeasible;
}

bool InequalityModel::polishes(const PointView& point) {
  // Linear convergence doubles the digits in as many iterations again, after a slow start.
  constexpr std::int64_t least_iterations = 300;
  if (!polish_) {
    if (!may_polish_ || !residuals_.saw_cancellation()) return false;
    polish_ = {.point = {},
               .residuals = {},
               .end = run_.iterations() + std::max(least_iterations, run_.iterations())};
  }
  if (largest(run_.residuals()) < largest(polish_->residuals)) {
    polish_->point = copy_of(point);
    polish_->residuals = run_.residuals();
  }
  return run_.iterations() < polish_->end &&
         !run_.residuals_meet(polished_accuracy(run_.tolerance()));
}

Outcome InequalityModel::write_result(Outcome outcome, SplittingStage& stage, Result& result) {
  const auto timer = run_.time(Phase::termination);
  Point& point = result;
  if (stage.has_begun()) {
    result.x_prediction = stage.prediction_name(0);
    result.y_prediction = problem_.y.size() > 0 ? stage.prediction_name(1) : "none";
  }
  if (polish_) {
    point = std::move(polish_->point);
    run_.record(polish_->residuals);
    outcome = Outcome::solved;
  } else if (!stage.has_begun()) {
    return outcome;  // after a failure only the start is left
  } else {
    if (outcome != Outcome::solved) run_.record(residuals_.measure(stage.candidate()).overall());
    if (!published_ && run_.residuals_meet(run_.tolerance())) outcome = Outcome::solved;
    point = copy_of(stage.candidate());
  }
  if (outcome == Outcome::infeasible) {
    result.certificate = std::move(certificate_);
    result.message = "the problem has no solution";
  } else {
    result.objective = problem_.objective({point.x, point.y, point.lambda});
  }
  return outcome;
}

}  // namespace svip::detail
