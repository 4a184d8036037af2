#include "svip/precision.hpp"

#include "methods/settings.hpp"
#include "methods/termination/measures.hpp"
#include "models/precision/input.hpp"
#include "models/precision/named_method.hpp"
#include "models/precision/partition.hpp"
#include "support/errors.hpp"

namespace svip {
namespace detail::sparse_inverse {
namespace {

using State = ComponentSolver::State;

/// Solves all components side by side, so that every iteration has a point of the whole problem.
class Lockstep {
 public:
  Lockstep(const GraphicalLasso& problem, const PrecisionPoint& start, Run& run)
      : problem_(problem), partition_(problem), run_(run) {
    // Gaps add up, so each component gets a share by its order.
    const auto joined = static_cast<double>(problem.covariance.n_rows - partition_.single_count());
    solvers_.reserve(partition_.components().size());
    for (const Component& component : partition_.components()) {
      const double share = static_cast<double>(component.order()) / joined;
      solvers_.emplace_back(component,
                            ComponentSolver::Goal{run.tolerance(), share * run.tolerance()},
                            partition_.part_of(start, component));
    }
    run.offer_point([this] {
      PrecisionPoint point = partition_.diagonal_point();
      for (const ComponentSolver& solver : solvers_) {
        partition_.insert(solver.current(), solver.component(), point);
      }
      return point;
    });
    for_each_of(up_to(State::seeking), [](ComponentSolver& solver) { solver.begin(); });
  }

  /// Sweeps the components until all are past that state.
  Outcome sweep_through(State last) {
    const Deadline deadline = Deadline::current();
    Outcome outcome = judge();
    while (!is_verdict(outcome) && !up_to(last).empty()) {
      run_.begin_iteration();
      {
        const auto timer = run_.time(Phase::step);
        for_each_of(up_to(last), [&](ComponentSolver& solver) { solver.step(deadline); });
      }
      outcome = judge();
      if (run_.end_iteration()) break;
    }
    return outcome;
  }

  Outcome split(const Options& options) {
    // Splitting would only drift where there is no minimum, so that is settled first.
    const Outcome outcome = sweep_through(State::seeking);
    const std::vector<ComponentSolver*> open = up_to(State::ascending);
    if (run_.ends_with(outcome) || open.empty()) return outcome;
    return run_named_method(
        open, options, [this] { return judge(); }, run_);
  }

  Outcome write_result(Outcome outcome, PrecisionResult& result) {
    const auto timer = run_.time(Phase::termination);
    result.components = solvers_.size() + partition_.single_count();
    PrecisionPoint& point = result;
    point = partition_.diagonal_point();
    if (outcome == Outcome::unbounded) {
      write_certificate(result);
      return outcome;
    }
    const bool has_stalled = up_to(State::ascending).empty();
    double objective = result.lower_bound = partition_.objective_offset();
    for (ComponentSolver& solver : solvers_) {
      solver.conclude();
      const Assessment& found = solver.assessment();
      partition_.insert(found, solver.component(), point);
      objective += found.objective;
      result.lower_bound += std::min(found.lower_bound, found.objective);
    }
    result.objective = objective;
    result.valid = true;  // an assessment is only ever of a K that passed
    record_residuals();
    if (run_.residuals_meet(run_.tolerance())) return Outcome::solved;
    if (!has_stalled) return Outcome::open;
    run_.give_up(result.lower_bound > -infinity
                     ? out_of_reach(run_.tolerance(), largest(run_.residuals()))
                     : "the covariance is so near to having no minimum that rounding decides; "
                       "raise `l1`");
    return Outcome::open;
  }

 private:
  std::vector<ComponentSolver*> up_to(State last) {
    std::vector<ComponentSolver*> chosen;
    for (ComponentSolver& solver : solvers_) {
      if (solver.state() <= last) chosen.push_back(&solver);
    }
    return chosen;
  }

  /// Components go to the threads, unless one is most of the work and can use them better itself.
  template <class Task>
  static void for_each_of(const std::vector<ComponentSolver*>& solvers, const Task& task) {
    std::size_t work = 0;
    std::size_t most = 0;
    for (const ComponentSolver* solver : solvers) {
      work += solver->component().S.n_elem;
      most = std::max<std::size_t>(most, solver->component().S.n_elem);
    }
    const int threads = 4 * most > 3 * work ? 1 : threads_for(work);
    for_tasks(solvers.size(), threads, [&](std::size_t k) { task(*solvers[k]); });
  }

  void record_residuals() {
    Residuals whole{0.0, 0.0};
    std::optional<double> gap = 0.0;
    for (const ComponentSolver& solver : solvers_) {
      const Residuals part = solver.residuals();
      whole = larger_of(whole, {part.primal, part.dual});
      gap = gap && part.gap ? std::optional(*gap + *part.gap) : std::nullopt;
    }
    run_.record({whole.primal, whole.dual, gap});
  }

  Outcome judge() {
    record_residuals();
    const auto count = [&](State state) {
      return std::ranges::count(solvers_, state, &ComponentSolver::state);
    };
    if (count(State::unbounded) > 0) return Outcome::unbounded;
    if (count(State::solved) == std::ssize(solvers_)) return Outcome::solved;
    return count(State::seeking) + count(State::ascending) > 0 ? Outcome::open
                                                               : Outcome::handed_over;
  }

  void write_certificate(PrecisionResult& result) const {
    const auto culprit = std::ranges::find(solvers_, State::unbounded, &ComponentSolver::state);
    result.matrix.zeros();
    partition_.insert({culprit->certificate(), culprit->component().S}, culprit->component(),
                      result);
    result.covariance.reset();
    result.lower_bound = -infinity;
    result.message = explain_unbounded(problem_, result.matrix);
  }

  const GraphicalLasso& problem_;
  Partition partition_;
  Run& run_;
  std::vector<ComponentSolver> solvers_;
};

PrecisionResult estimate(const GraphicalLasso& problem, const Options& options,
                         const PrecisionPoint& start) {
  check_options(options);
  const ThreadScope threads(options.threads, problem.covariance.n_elem);
  Run run(options);
  PrecisionResult result;
  const bool is_named = !leaves_route_open(options);
  const Method requested = requested_method(options);
  result.method = is_named ? to_string(requested == Method::automatic ? Method::admm : requested)
                           : "column-ascent";

  auto setup = run.time(Phase::setup);
  check_input(problem, start, result.warnings);
  Lockstep components(problem, start, run);
  setup.stop();
  Outcome outcome = Outcome::open;
  try {
    outcome = is_named ? components.split(options) : components.sweep_through(State::ascending);
  } catch (const NumericalFailure& failure) {
    run.fail(failure.what());
  }
  run.summarise(components.write_result(outcome, result), result);
  return result;
}

}  // namespace
}  // namespace detail::sparse_inverse

PrecisionResult precision(const GraphicalLasso& problem, const Options& options,
                          const PrecisionPoint& start) {
  return detail::sparse_inverse::estimate(problem, options, start);
}

}  // namespace svip
