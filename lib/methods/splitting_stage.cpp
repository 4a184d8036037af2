#include "methods/splitting_stage.hpp"

#include <utility>

#include "methods/anderson.hpp"
#include "methods/halpern.hpp"
#include "methods/termination/forecast.hpp"
#include "methods/termination/measures.hpp"

namespace svip::detail {

SplittingStage::SplittingStage(BoundProblem& problem, const Options& options, Kept& kept,
                               Hints hints)
    : problem_(problem), options_(options), kept_(kept), hints_(std::move(hints)) {
  const Settings settings = settings_for(problem_);
  may_defer_factors_ =
      hints_.stated != nullptr && kept.factorisations() == 0 && !settings.R && !settings.S;
}

Outcome SplittingStage::run(Point start, const Judge& judge, Run& run) {
  if (std::exchange(stranded_, std::nullopt)) splitting_.reset();
  try {
    const Outcome outcome = run_until_slow(start, judge, run);
    if (outcome != Outcome::handed_over) return outcome;
    start = copy_of(candidate());
    may_defer_factors_ = false;
    if (trial_of_metric_) kept_.penalty.reset();
    kept_.metric.reset();
    splitting_.reset();
    return run_until_slow(start, judge, run);
  } catch (const OutOfTime&) {
    strand(std::move(start));
    return Outcome::open;
  } catch (...) {
    splitting_.reset();  // the predictions may be in any state
    throw;
  }
}

void SplittingStage::strand(Point start) {
  method_.reset();
  state_.reset();
  if (start.x.empty()) {
    stranded_ = copy_of(candidate());
    return;
  }
  problem_.x.project(start.x);
  problem_.y.project(start.y);
  stranded_ = std::move(start);
}

/// Returns handed_over if it ends because a shortcut is slow.
Outcome SplittingStage::run_until_slow(Point& start, const Judge& judge, Run& run) {
  auto setup = run.time(Phase::setup);
  if (!splitting_) split();
  method_ = make_method(*splitting_, run);
  if (lifting_) start = lifting_->lift({start.x, start.y, start.lambda}, problem_);
  state_ = method_->start({start.x, start.y, start.lambda});
  start = {};
  splitting_->begin(run.iterations());
  const std::unique_ptr<Accelerator> accelerator = choose_accelerator();
  setup.stop();
  Forecast forecast(run.tolerance());
  bool gives_up_shortcut = false;
  const Judge watchful_judge = [&] {
    const Outcome judged = judge();
    const double remaining = forecast.remaining(run.iterations(), largest(run.residuals()));
    // A run that is nearly done is spared a deferred factor.
    gives_up_shortcut =
        judged == Outcome::open && is_slow(run) && remaining >= splitting_->deferred_cost();
    return gives_up_shortcut ? Outcome::handed_over : judged;
  };
  const Outcome outcome = iterate(*method_, state_, *accelerator, watchful_judge, run);
  method_.reset();
  state_.reset();
  return gives_up_shortcut && !run.is_over() ? Outcome::handed_over : outcome;
}

std::unique_ptr<Accelerator> SplittingStage::choose_accelerator() const {
  const std::size_t size = state_.n_elem;
  if (splitting_->is_anchored()) return std::make_unique<Halpern>(size);
  const std::size_t memory = anderson_memory(splitting_->settings, whole_length(size));
  // One more point is worth its space where each iteration decomposes a matrix.
  const bool has_more = hints_.has_dear_iterations && memory > 0;
  return std::make_unique<Anderson>(size, has_more ? memory + 1 : memory);
}

bool SplittingStage::is_slow(const Run& run) const {
  const double cost = splitting_->deferred_cost();
  return (cost > 0.0 && static_cast<double>(run.iterations()) >= cost) ||
         (trial_of_metric_ && run.iterations() >= *trial_of_metric_);
}

/// ADMM needs fewer iterations, but only descent corrects for an explicit step.
Settings SplittingStage::settings_for(BoundProblem& bound) const {
  const auto is_explicit = [&](Inclusion& block) {
    return block.has_forward_part() &&
           !(may_factorise_ && block.set().is_whole_space() && block.op().is_stored_affine());
  };
  const bool needs_descent = is_explicit(bound.x) || is_explicit(bound.y);
  Settings settings =
      make_settings(options_, bound.sizes(), needs_descent ? Method::descent : Method::admm);
  settings.penalty = hints_.penalty;
  settings.may_defer_factors = may_defer_factors_;
  // Stiff constraints slow down a method that treats both blocks at once, or linearises one.
  if (settings.method == Method::admm && may_factorise_) {
    settings.penalty_factors = hints_.penalty_factors;
  }
  return settings;
}

/// The units depend on the vectors too, and new ones would cost a factorisation.
arma::vec SplittingStage::choose_metric() {
  trial_of_metric_.reset();
  if (!hints_.metric) return {};
  arma::vec own = hints_.metric();
  if (kept_.factorisations() == 0 || kept_.metric.n_elem != own.n_elem ||
      problem_.fingerprint() != kept_.fingerprint) {
    return own;
  }
  if (const arma::vec ratio = own / kept_.metric; ratio.max() > 10.0 || ratio.min() < 0.1) {
    // The first check at which this solve has taken twice as long as any before it.
    trial_of_metric_ = 2 * kept_.iterations + 5;
  }
  return kept_.metric;
}

void SplittingStage::split() {
  arma::vec metric = choose_metric();
  split_in(metric);
  if (!splitting_->is_factorised()) return;
  kept_.metric = std::move(metric);
  kept_.fingerprint = problem_.fingerprint();
}

void SplittingStage::split_in(View metric) {
  const Parameters& given = options_.parameters;
  // A given matrix belongs to the problem as it was stated.
  if (hints_.stated != nullptr && !options_.published && !given.H && !given.R && !given.S) {
    lifting_ = Lifting::plan(*hints_.stated, problem_);
  }
  if (lifting_) {
    for (const auto& part : problem_.parts()) part.block.set_stiffness(part.read(metric));
    lifted_.emplace(lifting_->problem());
    splitting_.emplace(*lifted_, settings_for(*lifted_), kept_, lifting_->lift_metric(metric));
    if (splitting_->x_prediction->is_factorised()) return;
    splitting_.reset();
    lifted_.reset();
    lifting_.reset();
  }
  const Splitting& first = splitting_.emplace(problem_, settings_for(problem_), kept_, metric);
  const auto is_unsolved = [](const Inclusion& block, const Prediction& prediction) {
    return block.has_forward_part() && !prediction.is_factorised();
  };
  const bool needs_descent = requested_method(options_) == Method::automatic &&
                             first.settings.method == Method::admm &&
                             (is_unsolved(problem_.x, *first.x_prediction) ||
                              is_unsolved(problem_.y, *first.y_prediction));
  const bool is_too_stiff =
      !first.settings.penalty_factors.empty() && !first.x_prediction->is_factorised();
  if (!needs_descent && !is_too_stiff) return;
  may_factorise_ = false;
  splitting_.emplace(problem_, settings_for(problem_), kept_, metric);
}

Method SplittingStage::method() const {
  return splitting_ ? splitting_->settings.method : settings_for(problem_).method;
}

PointView SplittingStage::candidate() {
  if (stranded_) return {stranded_->x, stranded_->y, stranded_->lambda};
  const PointView point = splitting_->parts(splitting_->candidate());
  return lifting_ ? lifting_->original(point) : point;
}

std::string SplittingStage::prediction_name(std::size_t block) const {
  if (!splitting_) return {};
  const bool first = lifting_ ? lifting_->is_factorised(block) : block == 0;
  const std::string own = (first ? splitting_->x_prediction : splitting_->y_prediction)->name();
  return lifting_ && lifting_->has_copy(block) ? own + ", set on a copy" : own;
}

}  // namespace svip::detail
