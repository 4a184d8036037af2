#include "models/calibration/loadings/by_loadings.hpp"

#include <fmt/format.h>

#include "methods/settings.hpp"
#include "methods/termination/measures.hpp"
#include "models/calibration/certificate.hpp"
#include "models/calibration/conclusion.hpp"
#include "models/calibration/dense_calibration.hpp"
#include "models/calibration/loadings/fitted_matrix.hpp"
#include "models/calibration/loadings/many_starts.hpp"
#include "models/calibration/loadings/principal_axes.hpp"
#include "models/calibration/user_scale.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip::detail::calibration {
namespace {

/// What `rank` or `factors` asks for.
struct WantedLoadings {
  explicit WantedLoadings(const Calibration& problem)
      : is_factor_model(problem.factors.has_value()),
        name(is_factor_model ? "factors" : "rank"),
        columns(problem.factors.value_or(problem.rank.value_or(0))) {
    if (problem.rank && problem.factors)
      reject("`rank` and `factors` cannot be combined; choose one");
    if (columns == 0) reject_value(name, "0; it must be at least 1");
  }

  /// Whether every valid matrix of this order has the structure.
  [[nodiscard]] bool is_no_restriction(std::size_t order) const {
    return columns >= order || (is_factor_model && columns + 1 == order);
  }

  bool is_factor_model;
  std::string name;
  std::size_t columns;
};

void check_options_for_loadings(const WantedLoadings& wanted, const Options& options) {
  if (!leaves_route_open(options)) {
    reject("`{}` cannot be combined with `{}`: the splitting methods need a convex problem",
           wanted.name,
           options.published                     ? "published"
           : options.method != Method::automatic ? "method"
                                                 : "parameters");
  }
  check_method_options(options);
}

void check_model_for_loadings(const WantedLoadings& wanted, const Model& model) {
  if (!wanted.is_factor_model && !model.floor_is_default && model.floor > 0.0) {
    reject(
        "`rank` cannot be combined with a positive `min_eigenvalue`: a matrix of rank {} and order "
        "{} has eigenvalues of 0; `factors` gives one that is positive definite",
        wanted.columns, model.n);
  }
  for (std::size_t i = 0; i < model.n && wanted.is_factor_model; ++i) {
    const double lower = model.lower.diagonal[i];
    const double upper = model.upper.diagonal[i];
    if (lower < upper && (lower > 0.0 || upper < infinity))
      reject("`factors` cannot be combined with `lower` or `upper` on a free `diagonal`");
  }
}

/// The convex problem's answer, with loadings of as many columns as it takes.
CalibrationResult calibrate_unrestricted(const WantedLoadings& wanted, const Statement& statement,
                                         const Options& options, const CalibrationPoint& start) {
  CalibrationResult result = calibrate_together(statement, options, start);
  result.method = wanted.name;
  if (result.status == Status::infeasible) return result;
  const arma::mat& X = result.matrix;
  arma::vec floors(X.n_rows, arma::fill::value(result.eigenvalue_floor));
  if (statement.problem.covariance) floors %= X.diag();
  result.loadings = on_principal_axes(
      wanted.is_factor_model ? common_loadings(X, floors) : full_loadings(X), wanted.columns);
  return result;
}

class LoadingsCalibrator {
 public:
  LoadingsCalibrator(const WantedLoadings& wanted, const Statement& statement, Model model,
                     const Options& options, Run& run)
      : wanted_(wanted),
        statement_(statement),
        model_(std::move(model)),
        options_(options),
        run_(run) {
    if (wanted.is_factor_model) return;
    model_.floor = 0.0;
    model_.floor_is_default = false;
  }

  CalibrationResult run(const CalibrationPoint& start, std::vector<std::string> warnings) {
    set_up();
    Estimate first = to_model_scale(statement_, model_, start);
    if (!statement_.has(start.multiplier)) first.multiplier = {};
    run_.offer_point([&] {
      return to_user_scale(statement_, model_, estimate_of(model_, *fit_, starts_->current()));
    });
    CalibrationResult result;
    try {
      search(first);
      if (lowers_default_floor()) search(first);
      if (!is_infeasible()) starts_->fall_back(may_search_past_the_end());
    } catch (const NumericalFailure& failure) {
      run_.fail(failure.what());
    }
    if (is_infeasible()) {
      result = std::move(*convex_);
      run_.summarise(Outcome::infeasible, result);
    } else {
      result.warnings = std::move(warnings);
      conclude(result);
    }
    result.method = wanted_.name;
    return result;
  }

 private:
  void set_up() {
    const auto timer = run_.time(Phase::setup);
    starts_.reset();
    fit_ = std::make_unique<Fit>(model_, wanted_.columns, wanted_.is_factor_model);
    starts_ = std::make_unique<ManyStarts>(*fit_, run_);
  }

  [[nodiscard]] bool is_infeasible() const {
    return convex_ && convex_->status == Status::infeasible;
  }
  [[nodiscard]] bool is_open() const {
    return !starts_->best().is_solved() && !is_infeasible() && !run_.is_over();
  }
  [[nodiscard]] bool may_search_past_the_end() const {
    // Up to this order, the search for feasible rows is quick enough to follow a time limit.
    constexpr std::size_t quick_order = 200;
    const Status status = run_.status(Outcome::open);
    return model_.n <= quick_order ||
           (status != Status::time_limit && status != Status::interrupted);
  }

  void search(const Estimate& first) {
    if (!first.matrix.empty()) {
      starts_->try_point(first);
      if (!is_open()) return;
    }
    starts_->try_components();
    if (fit_->has_bounds() && is_open()) {
      if (!convex_) solve_convex_problem();
      if (is_open()) starts_->try_point(to_model_scale(statement_, model_, *convex_));
      if (is_open()) starts_->try_components_within_bounds();
    }
    if (!is_infeasible()) starts_->try_random_starts();
  }

  /// Without the structure. It proves a contradiction, or gives a start and a lower bound. Its
  /// iterations count as this run's.
  void solve_convex_problem() {
    // A start needs few digits, and few problems take a tenth of these iterations.
    constexpr double tolerance = 1e-4;
    constexpr std::int64_t most_iterations = 1000;
    Calibration problem = statement_.problem;
    if (!wanted_.is_factor_model) problem.min_eigenvalue = 0.0;
    const auto report = [&](const Progress&) {
      run_.begin_iteration();
      return !run_.end_iteration();
    };
    convex_ = calibrate_together({problem, Backend::one_process()},
                                 {.tolerance = tolerance,
                                  .max_iterations = most_iterations,
                                  .threads = options_.threads,
                                  .on_progress = report},
                                 {});
  }

  /// After a search that found no feasible rows: true if our own floor may be the only cause.
  bool lowers_default_floor() {
    // A row that is shorter by the floor can miss a bound by its root.
    const double reach =
        static_cast<double>(model_.n) * std::sqrt(model_.floor / model_.unit.min());
    const FittedRows& best = starts_->best();
    if (!is_open() || best.is_feasible || !model_.floor_is_default || !(best.violation < reach))
      return false;
    model_.floor = 0.0;
    set_up();
    return true;
  }

  [[nodiscard]] bool passes_cholesky(const SymmetricMatrix& X) const {
    SymmetricMatrix work(model_.layout);
    return clears_floor(model_, X, model_.floor > 0.0 ? 0.0 : singular_slack(model_), work.data());
  }

  void explain_no_answer(const FittedRows& best) {
    if (best.is_feasible) {
      run_.give_up(fmt::format(
          "the matrix is valid, but the search stalled at a residual of {:.1e}, short of a "
          "stationary point",
          largest(best.residuals)));
      return;
    }
    run_.give_up(fmt::format(
        "no matrix {} was found that meets the constraints, though none is proved impossible; a "
        "higher `{}` may help",
        wanted_.is_factor_model
            ? fmt::format("with {} factor{}", wanted_.columns, wanted_.columns == 1 ? "" : "s")
            : fmt::format("of rank {}", wanted_.columns),
        wanted_.name));
  }

  void conclude(CalibrationResult& result) {
    auto timer = run_.time(Phase::termination);
    const FittedRows& best = starts_->best();
    Estimate answer{.matrix = model_.target};
    if (!best.rows.empty()) {
      answer = estimate_of(model_, *fit_, best);
      result.loadings = on_principal_axes(loadings_of(model_, *fit_, best.rows, statement_.order()),
                                          wanted_.columns);
      run_.record(best.residuals);
    }
    result.unchanged =
        best.is_solved() && !model_.input_was_edited && !statement_.problem.matrix.has_nan() &&
        is_target_to_rounding(model_, answer.matrix) && passes_cholesky(model_.target);
    if (result.unchanged) answer.matrix = model_.target;
    result.valid = result.unchanged || (best.is_feasible && passes_cholesky(answer.matrix));
    if (best.is_feasible && !result.valid) run_.fail("rounding left the matrix indefinite");
    const Outcome outcome = best.is_solved() && result.valid ? Outcome::solved : Outcome::open;
    if (outcome == Outcome::open && !run_.is_over()) explain_no_answer(best);

    result.distance = weighted_distance(model_, answer.matrix);
    result.lower_bound = fit_->scale *
                         std::sqrt(starts_->lower_bound2() + fit_->settled_distance2) *
                         (1.0 - 8.0 * epsilon);
    // Only a convex problem's `solved` speaks of the gap, so none of its wording applies.
    put_in_users_terms(statement_.problem, model_, options_, Status::iteration_limit, result);
    if (convex_ && convex_->eigenvalue_floor <= model_.floor)
      result.lower_bound = std::max(result.lower_bound, convex_->lower_bound);
    static_cast<CalibrationPoint&>(result) = to_user_scale(statement_, model_, std::move(answer));
    timer.stop();
    run_.summarise(outcome, result);
  }

  const WantedLoadings& wanted_;
  const Statement& statement_;
  Model model_;
  const Options& options_;
  Run& run_;
  std::unique_ptr<Fit> fit_;
  std::unique_ptr<ManyStarts> starts_;
  std::optional<CalibrationResult> convex_;
};

}  // namespace

CalibrationResult calibrate_by_loadings(const Calibration& problem, const Options& options,
                                        const CalibrationPoint& start) {
  const WantedLoadings wanted(problem);
  check_options_for_loadings(wanted, options);
  const Statement statement(problem, Backend::one_process());
  const auto order = static_cast<double>(statement.order());
  const ThreadScope threads(options.threads, statement.order() * statement.order());
  Run run(options);
  auto setup = run.time(Phase::setup);
  std::vector<std::string> warnings;
  Model model = make_model(statement, warnings);
  require_memory(sizeof(double) * order * static_cast<double>(wanted.columns),
                 fmt::format("a table of {} by {} loadings", statement.order(), wanted.columns));
  if (wanted.is_no_restriction(model.n))
    return calibrate_unrestricted(wanted, statement, options, start);
  check_model_for_loadings(wanted, model);
  // A variance below the floor is a contradiction, which the convex problem proves.
  const double hard_floor = model.floor_is_default ? 0.0 : model.floor;
  if (model.upper.diagonal.min() < hard_floor)
    return calibrate_unrestricted(wanted, statement, options, start);
  // Eight squares without bounds, and twenty thin matrices.
  require_memory(
      sizeof(double) * order * (8.0 * order + 20.0 * static_cast<double>(wanted.columns)),
      fmt::format("calibrating {} variables", model.n));
  setup.stop();
  return LoadingsCalibrator(wanted, statement, std::move(model), options, run)
      .run(start, std::move(warnings));
}

}  // namespace svip::detail::calibration
