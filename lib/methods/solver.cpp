#include "svip/solver.hpp"

#include <utility>

#include "methods/lifting.hpp"
#include "methods/splitting.hpp"

namespace svip {
namespace detail {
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

/// The problem in the form that is iterated on, which may be the lifted one.
class Engine {
 public:
  Engine(const Problem& problem, const Options& options)
      : problem_(problem), options_(options), original_(problem) {
    const Settings settings = settings_for(original_);
    defers_factors_ =
        !settings.R && !settings.S &&
        (suits_deferral(original_.x, original_.A) || suits_deferral(original_.y, original_.B));
  }

  [[nodiscard]] std::size_t work() const { return original_.work(); }

  /// After a failure the predictions may be in any state.
  void discard_splitting() { splitting_.reset(); }

  Status solve(const Point& given, Kept& kept, Run& run, Result& result) {
    const Sizes sizes = original_.sizes();
    result.x = start_vector(given.x, sizes.x, "x");
    result.y = start_vector(given.y, sizes.y, "y");
    result.lambda = start_vector(given.lambda, sizes.constraints, "lambda");
    result.method = to_string(settings_for(original_).method);
    for (Inclusion* block : {&original_.x, &original_.y}) {
      if (!block->op().defect().empty()) throw NumericalFailure(block->op().defect());
    }
    Status status = advance({result.x, result.y, result.lambda}, kept, run, result);
    if (status == Status::iteration_limit && !run.limit_reached()) {
      const Point reached = copy_of(candidate());
      defers_factors_ = false;
      discard_splitting();
      status = advance({reached.x, reached.y, reached.lambda}, kept, run, result);
    }

    const PointView answer = candidate();
    const auto timer = run.time(Phase::termination);
    if (status != Status::solved) run.record(original_.residuals(answer));
    if (!options_.published && run.residuals_meet(run.tolerance())) status = Status::solved;
    assign(result.x, answer.x);
    assign(result.y, answer.y);
    assign(result.lambda, answer.lambda);
    result.objective = original_.objective(answer);
    return status;
  }

 private:
  /// With a deferred factor it stops early, as if at a limit, once linearising has proved slow.
  Status advance(const PointView& from, Kept& kept, Run& run, Result& result) {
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
        [&] { return judge(*method, w, run); }, run);
  }

  /// ADMM needs fewer iterations, but only descent corrects for an explicit step.
  Settings settings_for(BoundProblem& bound) const {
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

  void split(Kept& kept) {
    const Parameters& given = options_.parameters;
    // A given matrix belongs to the problem as it was stated.
    if (!options_.published && !given.H && !given.R && !given.S) {
      lifting_ = Lifting::plan(problem_, original_);
    }
    if (lifting_) {
      lifted_.emplace(lifting_->problem());
      splitting_.emplace(*lifted_, settings_for(*lifted_), kept);
      if (splitting_->x_prediction->is_factorised()) return;
      splitting_.reset();
      lifted_.reset();
      lifting_.reset();
    }
    splitting_.emplace(original_, settings_for(original_), kept);
    const auto is_unsolved = [](const Inclusion& block, const Prediction& prediction) {
      return block.has_forward_part() && !prediction.is_factorised();
    };
    if (requested_method(options_) == Method::automatic &&
        splitting_->settings.method == Method::admm &&
        (is_unsolved(original_.x, *splitting_->x_prediction) ||
         is_unsolved(original_.y, *splitting_->y_prediction))) {
      may_factorise_ = false;
      splitting_.emplace(original_, settings_for(original_), kept);
    }
  }

  void describe(Result& result) const {
    result.method = to_string(splitting_->settings.method);
    const auto name = [&](std::size_t block) {
      const bool first = lifting_ ? lifting_->is_factorised(block) : block == 0;
      const std::string own = (first ? splitting_->x_prediction : splitting_->y_prediction)->name();
      return lifting_ && lifting_->has_copy(block) ? own + ", set on a copy" : own;
    };
    result.x_prediction = name(0);
    result.y_prediction = problem_.y.size > 0 ? name(1) : "none";
  }

  arma::vec start(TwoBlockMethod& method, const PointView& point) {
    if (!lifting_) return method.start(point);
    const Point lifted = lifting_->lift(point, original_);
    return method.start({lifted.x, lifted.y, lifted.lambda});
  }

  PointView candidate() {
    const PointView point = splitting_->parts(splitting_->candidate());
    return lifting_ ? lifting_->original(point) : point;
  }

  std::optional<Status> judge(TwoBlockMethod& method, View w, Run& run) {
    const bool small_change = options_.published && max_norm(method.change(w)) < run.tolerance();
    if (!small_change && !is_check_due(run.iterations())) return std::nullopt;
    run.record(original_.residuals(candidate()));
    const bool solved = options_.published
                            ? small_change && run.residuals_meet(published_slack * run.tolerance())
                            : run.residuals_meet(run.tolerance());
    if (solved) return Status::solved;
    const bool is_slow = defers_factors_ && run.iterations() >= max_deferred_iterations;
    return is_slow ? std::optional(Status::iteration_limit) : std::nullopt;
  }

  Problem problem_;
  const Options& options_;
  BoundProblem original_;
  bool may_factorise_ = true;
  bool defers_factors_ = false;
  std::optional<Lifting> lifting_;
  std::optional<BoundProblem> lifted_;
  std::optional<Splitting> splitting_;
};

}  // namespace detail

class Solver::State {
 public:
  explicit State(Options options) : options_(std::move(options)) {}

  void load(const Problem& problem) {
    const detail::Run::Timer timer(setup_seconds_);
    detail::check_options(options_);
    const detail::ThreadScope threads(options_.threads, problem.x.size + problem.y.size);
    engine_ = std::make_unique<detail::Engine>(problem, options_);
  }

  Result solve(const Point& start) {
    const detail::ThreadScope threads(options_.threads, engine_->work());
    detail::Run run(options_, std::exchange(setup_seconds_, 0.0));
    const std::int64_t earlier = factorisations();
    Result result;
    Status status = Status::numerical_failure;
    try {
      status = engine_->solve(start, kept_, run, result);
    } catch (const detail::NumericalFailure& failure) {
      result.message = failure.what();
      engine_->discard_splitting();
    }
    kept_.iterations = std::max(kept_.iterations, run.iterations());
    result.factorisations = factorisations() - earlier;
    run.summarise(status, result);
    return result;
  }

 private:
  [[nodiscard]] std::int64_t factorisations() const {
    return kept_.x_factor.factorisations() + kept_.y_factor.factorisations();
  }

  Options options_;
  detail::Kept kept_;
  std::unique_ptr<detail::Engine> engine_;
  double setup_seconds_ = 0.0;
};

Solver::Solver(const Problem& problem, Options options)
    : state_(std::make_unique<State>(std::move(options))) {
  state_->load(problem);
}

Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

Result Solver::solve(const Point& start) {
  return state_->solve(start);
}

void Solver::update(const Problem& problem) {
  state_->load(problem);
}

Result solve(const Problem& problem, const Options& options, const Point& start) {
  return Solver(problem, options).solve(start);
}

}  // namespace svip
