#include "methods/driver.hpp"

#include "methods/termination/forecast.hpp"
#include "methods/termination/measures.hpp"
#include "support/deadline.hpp"

namespace svip::detail {
namespace {

/// A named method that has not finished by now may have nothing to converge to.
constexpr std::int64_t iterations_before_diagnosis = 2000;

/// One solve's way through the stages.
class Route {
 public:
  Route(StagedModel& model, Run& run) : model_(model), run_(run) {}

  Outcome follow_freely() {
    const StagedModel::Outlook outlook = model_.outlook();
    const bool starts_with_newton = outlook.usual_iterations > 0.0 && newton().factorises() &&
                                    newton().cost() < outlook.usual_iterations;
    if (!starts_with_newton) {
      const Outcome outcome = split_while_ahead();
      if (run_.ends_with(outcome)) return outcome;
    }
    took_newton_steps_ = true;
    return finish(newton().solve(starts_with_newton ? outlook.start : nullptr, model_, run_));
  }

  Outcome follow_named_method() {
    const Outcome outcome = split_until([&](std::int64_t count) {
      return count == iterations_before_diagnosis && model_.least_newton_cost() < infinity;
    });
    return run_.ends_with(outcome) ? outcome : finish(newton().diagnose(model_, run_));
  }

  [[nodiscard]] std::string name() {
    if (took_newton_steps_ && !has_split_) return "newton";
    return std::string(to_string(splitting_method_)) + (took_newton_steps_ ? "+newton" : "");
  }

 private:
  NewtonStage& newton() {
    const auto timer = run_.time(Phase::setup);
    return model_.newton();
  }

  template <class IsLast>
  Outcome split_until(const IsLast& is_last) {
    auto setup = run_.time(Phase::setup);
    SplittingStage& stage = model_.splitting();
    splitting_method_ = stage.method();
    setup.stop();
    has_split_ = true;
    const std::int64_t first = run_.iterations();
    const Judge judge = [&] {
      splitting_method_ = stage.method();
      const std::int64_t count = run_.iterations() - first;
      const bool ends = run_.is_over() || is_last(count);
      const Outcome outcome = model_.judge(stage, count, ends);
      return ends && outcome == Outcome::open ? Outcome::handed_over : outcome;
    };
    return stage.run(model_.resume_point(), judge, run_);
  }

  /// Splitting gives way once it has cost, or is forecast to cost, twice as much as Newton steps.
  /// An early forecast is poor, so it first gets a quarter of their cost.
  Outcome split_while_ahead() {
    Forecast forecast(run_.tolerance());
    const auto is_behind = [&](std::int64_t count) {
      const double remaining = forecast.remaining(count, largest(run_.residuals()));
      const auto is_behind_of = [&, spent = static_cast<double>(count)](double cost) {
        return spent >= 2.0 * cost || (spent >= 0.25 * cost && remaining > 2.0 * cost);
      };
      if (model_.is_solved()) return false;  // it is polishing
      return is_behind_of(model_.least_newton_cost()) && is_behind_of(model_.newton().cost());
    };
    try {
      return split_until(is_behind);
    } catch (const NumericalFailure&) {
      if (model_.least_newton_cost() == infinity || newton().cost() == infinity) throw;
      return Outcome::open;
    }
  }

  Outcome finish(Outcome outcome) {
    return run_.ends_with(outcome) ? outcome : split_until([](std::int64_t) { return false; });
  }

  StagedModel& model_;
  Run& run_;
  Method splitting_method_ = Method::automatic;
  bool has_split_ = false;
  bool took_newton_steps_ = false;
};

}  // namespace

Outcome drive(StagedModel& model, const Options& options, Run& run, std::string& method) {
  Route route(model, run);
  Outcome outcome = Outcome::open;
  try {
    outcome = leaves_route_open(options) ? route.follow_freely() : route.follow_named_method();
  } catch (const NumericalFailure& failure) {
    run.fail(failure.what());
  } catch (const OutOfTime&) {  // the run knows
  }
  method = route.name();
  return outcome == Outcome::open && model.is_solved() ? Outcome::solved : outcome;
}

}  // namespace svip::detail
