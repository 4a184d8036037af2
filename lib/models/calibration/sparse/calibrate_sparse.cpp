#include <fmt/core.h>

#include "linalg/symmetric_eigen.hpp"
#include "methods/settings.hpp"
#include "models/calibration/conclusion.hpp"
#include "models/calibration/dense_calibration.hpp"
#include "models/calibration/input_checks.hpp"
#include "models/calibration/sparse/sparse_cells.hpp"
#include "models/calibration/sparse/sparse_input.hpp"
#include "models/calibration/sparse/sparse_points.hpp"
#include "models/calibration/sparse/sparse_rounding.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip {
namespace detail::calibration {
namespace {

class SparseCalibrator {
 public:
  SparseCalibrator(const SparseCalibration& problem, const Options& options)
      : problem_(problem), options_(options), job_(options) {}

  SparseCalibrationResult run(const SparseCalibrationPoint& start) {
    auto setup = run_.time(Phase::setup);
    check_method_options(options_);
    check_sparse_input(problem_, start, verdict_.warnings);
    model_ = make_sparse_model(problem_, verdict_.warnings);
    // The time limit waits for steps that take a second or so.
    std::optional<DeadlineScope> no_deadline(std::in_place, Deadline());
    const SparsePlan plan(model_);
    if (takes_dense_route(plan)) {
      setup.stop();
      return run_densely(start);
    }
    plan.require_room(plan.rank);
    chordal::ChordalPattern pattern = arrange(model_, plan);
    if (has_long_steps(plan)) no_deadline.reset();
    setup.stop();

    verdict_.method = sparse_route_name;
    if (problem_.decimals) return run_rounded(Decimals(*problem_.decimals), plan, pattern, start);
    SparseFinding finding = solve(
        plan, pattern, model_, to_model_scale(problem_, model_, start), run_,
        [this](const SparseEstimate& point) { return to_user_scale(problem_, model_, point); });
    if (finding.outcome != Outcome::handed_over) return conclude(std::move(finding));
    return run_densely(to_user_scale(problem_, model_, std::move(finding.estimate)));
  }

 private:
  static bool has_long_steps(const SparsePlan& plan) { return plan.outline.cost.flops > 1e10; }

  [[nodiscard]] bool dense_route_fits() const {
    return problem_.matrix.n_rows <= max_eigen_order &&
           dense_route_bytes(problem_.matrix.n_rows, model_.is_graded, options_, false) <=
               memory_limit_bytes();
  }

  [[nodiscard]] bool takes_dense_route(const SparsePlan& plan) const {
    const std::size_t n = problem_.matrix.n_rows;
    const auto need = [&] {
      return fmt::format("a dense matrix, and that of order {} {}", n,
                         n > max_eigen_order ? "is too large" : "does not fit in memory");
    };
    if (!leaves_route_open(options_)) {
      if (dense_route_fits()) return true;
      reject(in_field("keep_zeros"), "a chosen method, or any of its parameters, needs {}", need());
    }
    if (const std::optional<Cell> extreme = first_extreme_entry()) {
      if (dense_route_fits()) return true;
      reject(in_field("keep_zeros"),
             "{} is held at a correlation of 1 or -1, which needs {}; leave out one of the two "
             "variables",
             cell_name(settings_of(problem_), extreme->row, extreme->column), need());
    }
    return !plan.is_quicker() && dense_route_fits();
  }

  /// One that leaves no strictly feasible matrix, and so no multiplier, without being a plain
  /// contradiction.
  [[nodiscard]] std::optional<Cell> first_extreme_entry() const {
    const double floor = model_.floor_is_default ? 0.0 : model_.floor;
    const arma::vec roots =
        arma::sqrt(arma::clamp(model_.diagonal_of(model_.upper) - floor, 0.0, infinity));
    std::optional<Cell> found;
    model_.for_each([&](std::size_t k, std::size_t i, std::size_t j) {
      const double least = std::abs(clip(0.0, model_.lower[k], model_.upper[k]));
      if (!found && i != j && std::abs(least - roots[i] * roots[j]) < 8.0 * epsilon * least)
        found = {model_.kept[j], model_.kept[i]};
    });
    return found;
  }

  SparseFinding solve(const SparsePlan& plan, chordal::ChordalPattern& pattern, SparseModel& model,
                      SparseEstimate start, Run& run,
                      const std::function<std::any(const SparseEstimate&)>& as_point) {
    try {
      if (std::optional<SparseFinding> clipped = valid_by_clipping(model, pattern, run))
        return std::move(*clipped);
      return run_sparse_route(model, pattern, plan, std::move(start), dense_route_fits(), run,
                              as_point);
    } catch (const OutOfTime&) {
      return {.estimate = {model.clipped(model.target)}};
    }
  }

  /// The nearest point of the box is the answer if it clears the floor.
  std::optional<SparseFinding> valid_by_clipping(SparseModel& model,
                                                 chordal::ChordalPattern& pattern, Run& run) {
    const auto timer = run.time(Phase::termination);
    arma::vec X = model.clipped(model.target);
    const bool unchanged = max_distance(X, model.target) == 0.0 && !model.input_was_edited;
    const double floor = unchanged && model.floor_is_default ? 0.0 : model.floor;
    const double slack = model.floor_is_default ? -singular_slack(model) : 0.0;
    if (!(floor > 0.0 ? clears_floor(model, pattern, X, slack)
                      : is_definite_where_it_varies(model, pattern, X))) {
      return std::nullopt;
    }
    model.floor = floor;
    verdict_.unchanged = unchanged;
    if (&model == &model_) verdict_.method = "direct";
    run.record({.primal = 0.0, .dual = 0.0, .gap = 0.0});
    const double distance = distance_of(model, X).whole;
    return SparseFinding{Outcome::solved, {std::move(X)}, true, distance};
  }

  SparseCalibrationResult run_rounded(const Decimals& decimals, const SparsePlan& plan,
                                      chordal::ChordalPattern& pattern,
                                      const SparseCalibrationPoint& start) {
    const auto solve_part = [&](SparseModel& model, SparseEstimate first, Run& run) {
      std::optional<DeadlineScope> no_deadline;
      if (!has_long_steps(plan)) no_deadline.emplace(Deadline());
      return solve(plan, pattern, model, std::move(first), run,
                   [](const SparseEstimate& point) { return point; });
    };
    const Calibration settings = settings_of(problem_);
    std::optional<CalibrationResult> found;
    {
      const Job::Restatement in_users_terms(job_, [this](std::any point) {
        return to_user_scale(problem_, model_, std::any_cast<SparseEstimate>(std::move(point)));
      });
      found = round_sparsely(settings, decimals, model_, pattern, solve_part,
                             to_model_scale(problem_, model_, start), job_);
    }
    if (!found) return run_densely(start);

    SparseEstimate answer{std::exchange(found->matrix, {}), std::exchange(found->multiplier, {})};
    found->method = verdict_.method;
    found->warnings = verdict_.warnings;
    verdict_ = std::move(*found);
    verdict_.distance = distance_of(model_, answer.matrix).whole;
    conclude_variant(settings, model_, options_, verdict_);
    const arma::vec Z = entries_of_product(model_, answer.factor);
    SparseCalibrationPoint point = to_user_scale(problem_, model_, std::move(answer));
    // Scaling back costs a bit or two.
    if (verdict_.valid && problem_.covariance)
      point.matrix.transform([&](double value) { return decimals.nearest(value); });
    job_.summarise(verdict_);
    return result_of(std::move(point), Z);
  }

  SparseCalibrationResult conclude(SparseFinding finding) {
    verdict_.valid = finding.is_valid;
    verdict_.distance = distance_of(model_, finding.estimate.matrix).whole;
    verdict_.lower_bound = finding.lower_bound;
    verdict_.conflict = std::move(finding.conflict);
    put_in_users_terms(settings_of(problem_), model_, options_, run_.status(finding.outcome),
                       verdict_);
    const arma::vec Z = entries_of_product(model_, finding.estimate.factor);
    SparseCalibrationPoint point = to_user_scale(problem_, model_, std::move(finding.estimate));
    run_.summarise(finding.outcome, verdict_);
    return result_of(std::move(point), Z);
  }

  SparseCalibrationResult run_densely(const SparseCalibrationPoint& start) {
    Calibration dense = settings_of(problem_);
    dense.matrix = arma::mat(problem_.matrix);
    dense.fixed = arma::mat(problem_.fixed);
    dense.weights = arma::mat(problem_.weights);
    if (const auto* cells = std::get_if<arma::sp_mat>(&problem_.lower))
      dense.lower = arma::mat(*cells);
    if (const auto* cells = std::get_if<arma::sp_mat>(&problem_.upper))
      dense.upper = arma::mat(*cells);
    if (problem_.decimals) {
      const Job::Restatement as_sparse(job_, [](std::any point) {
        return to_sparse_point(std::any_cast<CalibrationPoint>(std::move(point)));
      });
      verdict_ = job_.part({}, [&](const Options& options) {
        return calibrate(dense, options, to_dense_point(start));
      });
      job_.summarise(verdict_);
    } else {
      verdict_ = calibrate_densely(dense, options_, to_dense_point(start), to_sparse_point, run_);
    }
    return result_of(to_sparse_point(verdict_),
                     model_.tabulate([&](std::size_t, std::size_t i, std::size_t j) {
                       return verdict_.multiplier.at(model_.kept[i], model_.kept[j]);
                     }));
  }

  SparseCalibrationResult result_of(SparseCalibrationPoint point, const arma::vec& Z) {
    return {static_cast<const Summary&>(verdict_),
            std::move(point),
            in_full(model_, Z, problem_.matrix.n_rows),
            verdict_.valid,
            verdict_.unchanged,
            verdict_.distance,
            verdict_.lower_bound,
            verdict_.eigenvalue_floor,
            std::move(verdict_.conflict)};
  }

  const SparseCalibration& problem_;
  const Options& options_;
  Job job_;
  Run& run_ = job_.run();
  SparseModel model_;
  CalibrationResult verdict_;  // its matrices are empty, unless the dense route has run
};

/// Absent unless `decimals` changes a variance that is kept.
std::optional<SparseCalibration> with_rounded_variances(const SparseCalibration& problem) {
  if (!problem.decimals) return std::nullopt;
  std::vector<std::string> warnings;
  check_sparse_input(problem, {}, warnings);
  const std::optional<arma::vec> variances =
      rounded_kept_variances(settings_of(problem), stored_diagonal(problem.matrix));
  if (!variances) return std::nullopt;
  SparseCalibration rounded = problem;
  rounded.matrix.diag() = *variances;
  return rounded;
}

}  // namespace
}  // namespace detail::calibration

SparseCalibrationResult calibrate_sparse(const SparseCalibration& problem, const Options& options,
                                         const SparseCalibrationPoint& start) {
  const detail::ThreadScope threads(options.threads, problem.matrix.n_elem);
  const std::optional<SparseCalibration> rounded =
      detail::calibration::with_rounded_variances(problem);
  SparseCalibrationResult result =
      detail::calibration::SparseCalibrator(rounded ? *rounded : problem, options).run(start);
  result.unchanged = result.unchanged && !rounded;
  return result;
}

}  // namespace svip
