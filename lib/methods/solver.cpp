#include "svip/solver.hpp"

#include <utility>

#include "methods/engine.hpp"

namespace svip {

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
    } catch (...) {
      engine_->discard_splitting();
      throw;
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
