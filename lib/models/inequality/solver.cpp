#include "svip/solver.hpp"

#include <utility>

#include "methods/scaling/problem_units.hpp"
#include "models/inequality/inequality_model.hpp"

namespace svip {
namespace detail {

/// One problem, with all that is made for it and kept between its solves.
class LoadedProblem {
 public:
  LoadedProblem(const Problem& problem, const Options& options, Kept& kept, KeptAnalysis& analysis)
      : stated_(problem),
        options_(options),
        bound_(problem),
        splitting_(
            bound_, options, kept,
            {.metric = [this] { return arma::vec(units().metric().head(bound_.rows().end())); },
             .stated = &stated_}),
        analysis_(analysis) {}

  [[nodiscard]] std::size_t work() const { return bound_.work(); }

  Outcome solve(const Point& given, Run& run, Result& result) {
    const Sizes sizes = bound_.sizes();
    result.x = start_vector(given.x, sizes.x, "x");
    result.y = start_vector(given.y, sizes.y, "y");
    result.lambda = start_vector(given.lambda, sizes.constraints, "lambda");
    result.method = to_string(splitting_.method());
    for (const BoundProblem::Part& part : bound_.parts()) {
      if (!part.block.op().defect().empty()) throw NumericalFailure(part.block.op().defect());
    }
    auto setup = run.time(Phase::setup);
    const bool is_warm = !given.x.empty();
    InequalityModel model(bound_, units(), {splitting_, affine_, analysis_}, options_, result,
                          is_warm, run);
    setup.stop();
    return model.write_result(drive(model, options_, run, result.method), result);
  }

 private:
  /// They are found in the first solve, since that may call the user's functions.
  const Units& units() { return units_ ? *units_ : units_.emplace(find_units(bound_)); }

  Problem stated_;
  const Options& options_;
  BoundProblem bound_;
  std::optional<Units> units_;
  SplittingStage splitting_;
  KeptAnalysis& analysis_;
  std::optional<AffineForm> affine_;
};

}  // namespace detail

class Solver::State {
 public:
  explicit State(Options options) : options_(std::move(options)) {}

  void load(const Problem& problem) {
    const detail::Run::Timer timer(setup_seconds_);
    detail::check_options(options_);
    const detail::DeadlineScope deadline{detail::Deadline(options_.time_limit)};
    const detail::ThreadScope threads(options_.threads, problem.x.size + problem.y.size);
    loaded_ = std::make_unique<detail::LoadedProblem>(problem, options_, kept_, analysis_);
  }

  Result solve(const Point& start) {
    const detail::ThreadScope threads(options_.threads, loaded_->work());
    detail::Run run(options_, std::exchange(setup_seconds_, 0.0));
    const std::int64_t earlier = factorisations();
    Result result;
    detail::Outcome outcome = detail::Outcome::open;
    try {
      outcome = loaded_->solve(start, run, result);
    } catch (const detail::NumericalFailure& failure) {
      run.fail(failure.what());
    }
    kept_.iterations = std::max(kept_.iterations, run.iterations());
    result.factorisations = factorisations() - earlier;
    run.summarise(outcome, result);
    return result;
  }

 private:
  [[nodiscard]] std::int64_t factorisations() const {
    return kept_.factorisations() + analysis_.factor.factorisations();
  }

  Options options_;
  detail::Kept kept_;
  detail::KeptAnalysis analysis_;
  std::unique_ptr<detail::LoadedProblem> loaded_;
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
