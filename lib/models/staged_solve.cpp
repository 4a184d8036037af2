#include "models/staged_solve.hpp"

#include "methods/splitting.hpp"
#include "methods/termination/measures.hpp"

namespace svip::detail {
namespace {

/// First-order methods seldom finish in fewer iterations than this from a cold start.
constexpr double typical_iterations = 300.0;
constexpr double trial_iterations = 10.0;
/// Beyond this the Newton stage is no way out, however slow the first-order steps are.
constexpr double hopeless_newton_cost = 1e4;
/// A named method that has not finished by now may have nothing to converge to.
constexpr double iterations_before_diagnosis = 2000.0;

class FirstOrderStage {
 public:
  FirstOrderStage(StagedProgram& program, const Options& options, Run& run)
      : program_(program),
        options_(options),
        run_(run),
        bound_(program.two_block_problem()),
        settings_(make_settings(options, bound_.sizes(), Method::admm)) {
    // Stiff constraints slow down a method that treats both blocks at once.
    if (settings_.method == Method::admm) settings_.penalty_factors = program.penalty_factors();
  }

  [[nodiscard]] std::string name() const { return std::string(to_string(settings_.method)); }

  /// Nothing if `budget` more iterations reach no verdict; with `may_give_up`, sooner if they
  /// crawl.
  std::optional<Status> advance(double budget, bool may_give_up) {
    auto setup = run_.time(Phase::setup);
    Splitting& splitting = split();
    const std::unique_ptr<TwoBlockMethod> method = make_method(splitting, run_);
    const Point start = program_.resume_point();
    arma::vec w = method->start({start.x, start.y, start.lambda});
    const std::int64_t first = run_.iterations();
    splitting.begin(first);
    setup.stop();

    const PointView candidate = splitting.parts(splitting.candidate());
    std::optional<Status> verdict;
    const auto judge = [&]() -> std::optional<Status> {
      const std::int64_t done = run_.iterations() - first;
      const bool crawls = may_give_up && done >= 100 && run_.residuals().gap.value_or(0.0) > 0.1;
      const bool is_last = crawls || static_cast<double>(done) >= budget || run_.limit_reached();
      if (is_last || done == 1 || done % 10 == 0) verdict = program_.judge(candidate);
      return is_last ? verdict.value_or(Status::iteration_limit) : verdict;
    };
    iterate(*method, w, anderson_memory(settings_, w.n_elem), judge, run_);
    return verdict ? verdict : run_.limit_reached();
  }

 private:
  Splitting& split() {
    if (splitting_) return *splitting_;
    const arma::vec metric = program_.metric();
    Splitting& splitting = splitting_.emplace(bound_, settings_, kept_, metric);
    if (splitting.x_prediction->is_factorised()) return splitting;
    // No factor fits: iterate without stiff constraints, and by descent if P must be evaluated.
    settings_ = make_settings(options_, bound_.sizes(),
                              bound_.x.has_forward_part() ? Method::descent : Method::admm);
    return splitting_.emplace(bound_, settings_, kept_, metric);
  }

  StagedProgram& program_;
  const Options& options_;
  Run& run_;
  BoundProblem bound_;
  Settings settings_;
  Kept kept_;
  std::optional<Splitting> splitting_;
};

Status run_stages(StagedProgram& program, bool is_warm, const Options& options, Run& run,
                  Summary& summary) {
  auto setup = run.time(Phase::setup);
  FirstOrderStage first_order(program, options, run);
  summary.method = first_order.name();
  const bool may_finish = leaves_route_open(options);
  const double newton_cost = program.newton_cost();
  setup.stop();

  // A named method, a warm start or a dear Newton stage gives first-order steps a real chance.
  const bool is_contest = is_warm || newton_cost >= typical_iterations;
  const double budget = !may_finish  ? iterations_before_diagnosis
                        : is_contest ? 1.5 * newton_cost
                                     : trial_iterations;
  std::optional<Status> status;
  try {
    status = first_order.advance(budget, may_finish && newton_cost < hopeless_newton_cost);
  } catch (const NumericalFailure&) {
    if (!may_finish || newton_cost == infinity) throw;
  }
  summary.method = first_order.name();
  // A lucky trial is still polished, if it is not exact.
  if (status == Status::solved && may_finish && !is_contest && !run.limit_reached() &&
      !run.residuals_meet(polished_accuracy(run.tolerance()))) {
    status.reset();
  }
  if (!status && newton_cost < infinity) {
    if (may_finish) summary.method += "+newton";
    status = may_finish ? program.run_newton() : program.diagnose();
  }
  if (!status) status = run.limit_reached();
  return status ? *status : first_order.advance(infinity, false).value_or(Status::iteration_limit);
}

}  // namespace

Status solve_in_stages(StagedProgram& program, bool is_warm, const Options& options, Run& run,
                       Summary& summary) {
  try {
    return run_stages(program, is_warm, options, run, summary);
  } catch (const NumericalFailure& failure) {
    summary.message = failure.what();
    return Status::numerical_failure;
  }
}

}  // namespace svip::detail
