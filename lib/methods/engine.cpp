#include "methods/engine.hpp"

#include "methods/scaling/problem_units.hpp"
#include "methods/termination/measures.hpp"
#include "methods/termination/no_solution.hpp"

namespace svip::detail {
namespace {

/// A residual check costs about one iteration.
bool is_check_due(std::int64_t iteration) {
  return iteration == 1 || iteration % (iteration < 50 ? 5 : 10) == 0;
}

/// By now the iterations have cost more than a factorised solve would have.
constexpr std::int64_t max_deferred_iterations = 2000;

Point copy_of(const PointView& point) {
  return {to_vector(point.x), to_vector(point.y), to_vector(point.lambda)};
}

}  // namespace

Engine::Engine(const Problem& problem, const Options& options)
    : problem_(problem), options_(options), original_(problem) {
  const Settings settings = settings_for(original_);
  defers_factors_ =
      !settings.R && !settings.S &&
      (suits_deferral(original_.x, original_.A) || suits_deferral(original_.y, original_.B));
}

Status Engine::solve(const Point& given, Kept& kept, Run& run, Result& result) {
  const Sizes sizes = original_.sizes();
  result.x = start_vector(given.x, sizes.x, "x");
  result.y = start_vector(given.y, sizes.y, "y");
  result.lambda = start_vector(given.lambda, sizes.constraints, "lambda");
  result.method = to_string(settings_for(original_).method);
  for (Inclusion* block : {&original_.x, &original_.y}) {
    if (!block->op().defect().empty()) throw NumericalFailure(block->op().defect());
  }
  if (!units_) {
    const auto timer = run.time(Phase::setup);
    units_.emplace(find_units(original_));
    residuals_.emplace(original_, *units_, run.tolerance());
  }
  drift_.emplace(*units_);
  rounding_ = {};
  may_polish_ = leaves_route_open(options_) && given.x.empty();
  polish_.reset();
  Status status = advance({result.x, result.y, result.lambda}, kept, run, result);
  if (status == Status::iteration_limit && !run.limit_reached()) {
    const Point reached = copy_of(candidate());
    defers_factors_ = false;
    if (trial_of_metric_) kept.penalty.reset();
    kept.metric.reset();
    discard_splitting();
    status = advance({reached.x, reached.y, reached.lambda}, kept, run, result);
  }

  PointView answer = candidate();
  if (polish_) {
    answer = {polish_->point.x, polish_->point.y, polish_->point.lambda};
    run.record(polish_->residuals);
    status = Status::solved;
  }
  const auto timer = run.time(Phase::termination);
  if (status != Status::solved) run.record(residuals_->measure(answer).overall());
  if (!options_.published && run.residuals_meet(run.tolerance())) status = Status::solved;
  assign(result.x, answer.x);
  assign(result.y, answer.y);
  assign(result.lambda, answer.lambda);
  if (status != Status::infeasible) result.objective = original_.objective(answer);
  return status;
}

Status Engine::advance(const PointView& from, Kept& kept, Run& run, Result& result) {
  auto setup = run.time(Phase::setup);
  if (!splitting_) split(kept);
  describe(result);
  const std::unique_ptr<TwoBlockMethod> method = make_method(*splitting_, run);
  arma::vec w = start(*method, from);
  splitting_->begin(run.iterations());
  run.offer_point([this] { return copy_of(candidate()); });
  setup.stop();
  return iterate(
      *method, w, anderson_memory(splitting_->settings, w.n_elem),
      [&] { return judge(*method, w, run, result); }, run);
}

/// ADMM needs fewer iterations, but only descent corrects for an explicit step.
Settings Engine::settings_for(BoundProblem& bound) const {
  const auto is_explicit = [&](Inclusion& block) {
    return block.has_forward_part() &&
           !(may_factorise_ && block.set().is_whole_space() && block.op().is_stored_affine());
  };
  const bool needs_descent = is_explicit(bound.x) || is_explicit(bound.y);
  Settings settings =
      make_settings(options_, bound.sizes(), needs_descent ? Method::descent : Method::admm);
  settings.defers_factors = defers_factors_;
  return settings;
}

/// The units depend on the vectors too, and new ones would cost a factorisation.
arma::vec Engine::choose_metric(Kept& kept) {
  const std::size_t fingerprint = original_.fingerprint();
  const bool has_factor = kept.x_factor.factorisations() + kept.y_factor.factorisations() > 0;
  const arma::vec own = units_->metric().head(original_.rows().end());
  trial_of_metric_.reset();
  if (!has_factor || fingerprint != kept.fingerprint || kept.metric.n_elem != own.n_elem) {
    kept.metric = own;
    kept.fingerprint = fingerprint;
  } else if (const arma::vec ratio = own / kept.metric; ratio.max() > 10.0 || ratio.min() < 0.1) {
    trial_of_metric_ = 2 * kept.iterations + 2;
  }
  return kept.metric;
}

void Engine::split(Kept& kept) {
  const Parameters& given = options_.parameters;
  // A given matrix belongs to the problem as it was stated.
  if (!options_.published && !given.H && !given.R && !given.S) {
    lifting_ = Lifting::plan(problem_, original_);
  }
  const arma::vec metric = choose_metric(kept);
  if (lifting_) {
    for (const auto& part : original_.parts()) part.block.set_stiffness(part.read(metric));
    lifted_.emplace(lifting_->problem());
    splitting_.emplace(*lifted_, settings_for(*lifted_), kept, lifting_->lift_metric(metric));
    if (splitting_->x_prediction->is_factorised()) return;
    splitting_.reset();
    lifted_.reset();
    lifting_.reset();
  }
  splitting_.emplace(original_, settings_for(original_), kept, metric);
  const auto is_unsolved = [](const Inclusion& block, const Prediction& prediction) {
    return block.has_forward_part() && !prediction.is_factorised();
  };
  if (requested_method(options_) == Method::automatic &&
      splitting_->settings.method == Method::admm &&
      (is_unsolved(original_.x, *splitting_->x_prediction) ||
       is_unsolved(original_.y, *splitting_->y_prediction))) {
    may_factorise_ = false;
    splitting_.emplace(original_, settings_for(original_), kept, metric);
  }
}

void Engine::describe(Result& result) const {
  result.method = to_string(splitting_->settings.method);
  const auto name = [&](std::size_t block) {
    const bool first = lifting_ ? lifting_->is_factorised(block) : block == 0;
    const std::string own = (first ? splitting_->x_prediction : splitting_->y_prediction)->name();
    return lifting_ && lifting_->has_copy(block) ? own + ", set on a copy" : own;
  };
  result.x_prediction = name(0);
  result.y_prediction = problem_.y.size > 0 ? name(1) : "none";
}

arma::vec Engine::start(TwoBlockMethod& method, const PointView& point) {
  if (!lifting_) return method.start(point);
  const Point lifted = lifting_->lift(point, original_);
  return method.start({lifted.x, lifted.y, lifted.lambda});
}

PointView Engine::candidate() {
  const PointView point = splitting_->parts(splitting_->candidate());
  return lifting_ ? lifting_->original(point) : point;
}

bool Engine::polishes(Run& run) {
  // Linear convergence doubles the digits in as many iterations again, after a slow start.
  constexpr std::int64_t least_iterations = 300;
  if (!polish_) {
    if (!may_polish_ || !residuals_->saw_cancellation()) return false;
    polish_ = {.point = {},
               .residuals = {},
               .end = run.iterations() + std::max(least_iterations, run.iterations())};
  }
  if (largest(run.residuals()) < largest(polish_->residuals)) {
    polish_->point = copy_of(candidate());
    polish_->residuals = run.residuals();
  }
  return run.iterations() < polish_->end && !run.residuals_meet(polished_accuracy(run.tolerance()));
}

std::optional<Status> Engine::judge(TwoBlockMethod& method, View w, Run& run, Result& result) {
  const bool small_change = options_.published && max_norm(method.change(w)) < run.tolerance();
  if (!small_change && !is_check_due(run.iterations())) return std::nullopt;
  const double needed = (options_.published ? published_slack : 1.0) * run.tolerance();
  // A long run gets both tests now and then, to see whether only rounding holds it up.
  const bool is_review = run.iterations() >= 1000 && run.iterations() % 200 == 0;
  const double worthwhile = is_review ? infinity : std::max(needed, StallWatch::usual_rounding);
  const Measurement measurement = residuals_->measure(candidate(), worthwhile);
  run.record(measurement.overall());
  if (polish_ || (run.residuals_meet(needed) && small_change == options_.published)) {
    return polishes(run) ? std::nullopt : std::optional(Status::solved);
  }

  if (!options_.published && meets(measurement.in_the_max_norm, worthwhile)) {
    rounding_.follow(measurement, run);
  }
  if (drift_->follow(residuals_->point(), run)) {
    if (std::optional<Point> proof = prove_no_solution(original_, *units_, drift_->direction())) {
      result.certificate = std::move(*proof);
      result.message = "the problem has no solution";
      return Status::infeasible;
    }
  }
  const bool is_slow = (defers_factors_ && run.iterations() >= max_deferred_iterations) ||
                       (trial_of_metric_ && run.iterations() >= *trial_of_metric_);
  return is_slow ? std::optional(Status::iteration_limit) : std::nullopt;
}

}  // namespace svip::detail
