#include "methods/driver.hpp"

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

/// Ends after `budget` iterations; with `may_give_up`, sooner if they crawl.
Outcome split_for(double budget, bool may_give_up, StagedModel& model, SplittingStage& splitting,
                  Run& run) {
  const std::int64_t first = run.iterations();
  const Judge judge = [&] {
    const std::int64_t count = run.iterations() - first;
    const bool crawls = may_give_up && count >= 100 && run.residuals().gap.value_or(0.0) > 0.1;
    const bool is_last = crawls || static_cast<double>(count) >= budget || run.is_over();
    const Outcome outcome = model.judge(splitting, count, is_last);
    return is_last && outcome == Outcome::open ? Outcome::handed_over : outcome;
  };
  return splitting.run(model.resume_point(), judge, run);
}

Outcome run_stages(StagedModel& model, SplittingStage& splitting, bool is_warm, bool may_finish,
                   Run& run, bool& took_newton_steps) {
  auto setup = run.time(Phase::setup);
  const double newton_cost = model.newton_cost();
  setup.stop();
  if (newton_cost == infinity) return split_for(infinity, false, model, splitting, run);

  // A named method, a warm start or a dear Newton stage gives splitting a real chance.
  const bool is_contest = is_warm || newton_cost >= typical_iterations;
  const double budget = !may_finish  ? iterations_before_diagnosis
                        : is_contest ? 1.5 * newton_cost
                                     : trial_iterations;
  Outcome outcome = Outcome::open;
  try {
    outcome =
        split_for(budget, may_finish && newton_cost < hopeless_newton_cost, model, splitting, run);
  } catch (const NumericalFailure&) {
    if (!may_finish) throw;
  }
  // A lucky trial is still polished, if it is not exact.
  const bool polishes = outcome == Outcome::solved && may_finish && !is_contest &&
                        !run.residuals_meet(polished_accuracy(run.tolerance()));
  if (run.is_over() || (is_verdict(outcome) && !polishes)) return outcome;

  took_newton_steps = may_finish;
  outcome = may_finish ? model.run_newton() : model.diagnose();
  return run.ends_with(outcome) ? outcome : split_for(infinity, false, model, splitting, run);
}

}  // namespace

Outcome drive(StagedModel& model, SplittingStage& splitting, bool is_warm, const Options& options,
              Run& run, std::string& method) {
  Outcome outcome = Outcome::open;
  bool took_newton_steps = false;
  try {
    outcome =
        run_stages(model, splitting, is_warm, leaves_route_open(options), run, took_newton_steps);
  } catch (const NumericalFailure& failure) {
    run.fail(failure.what());
  } catch (const OutOfTime&) {
    outcome = Outcome::open;
  }
  method = std::string(to_string(splitting.method())) + (took_newton_steps ? "+newton" : "");
  return outcome;
}

}  // namespace svip::detail
