#include "models/calibration/variants/variants.hpp"

#include "methods/settings.hpp"
#include "models/calibration/dense_calibration.hpp"
#include "models/calibration/input_checks.hpp"
#include "models/calibration/loadings/by_loadings.hpp"
#include "models/calibration/user_scale.hpp"
#include "models/calibration/variants/completion.hpp"
#include "models/calibration/variants/factor_stage.hpp"
#include "models/calibration/variants/relaxation.hpp"
#include "models/calibration/variants/rounding.hpp"
#include "models/calibration/variants/shrinking.hpp"
#include "models/calibration/variants/whole_matrices.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip {
namespace detail::calibration {
namespace {

void check_combination(const Calibration& problem, const Options& options) {
  const auto refuse_if = [](bool both, std::string_view one, std::string_view other,
                            std::string_view reason) {
    if (both) reject("`{}` cannot be combined with `{}`: {}", one, other, reason);
  };
  const bool shrinks = !problem.shrink_to.empty();
  const bool has_loadings = problem.rank || problem.factors;
  const std::string_view loadings = problem.rank ? "rank" : "factors";
  refuse_if(shrinks && problem.complete_missing, "shrink_to", "complete_missing",
            "a completion is valid already; with `missing_is_free` the target fills the gaps");
  refuse_if(shrinks && has_loadings, "shrink_to", loadings,
            "the line to the target leaves no freedom for that structure");
  refuse_if(problem.complete_missing && has_loadings, "complete_missing", loadings,
            "that structure fills the gaps by itself, with `missing_is_free`");
  refuse_if(problem.relax && has_loadings, "relax", loadings,
            "the problem is not convex, so no widening could be proved the least");
  refuse_if(problem.decimals && problem.rank, "decimals", "rank",
            "rounding raises the rank; `factors` gives a matrix that can be rounded");
  refuse_if(shrinks && !leaves_route_open(options), "shrink_to",
            options.published                     ? "published"
            : options.method != Method::automatic ? "method"
                                                  : "parameters",
            "it runs no splitting method");
}

/// Chains the stages that a problem asks for, and puts their result in the user's terms.
class VariantCalibrator {
 public:
  VariantCalibrator(const Calibration& problem, const Options& options, Job& job)
      : problem_(problem),
        options_(options),
        statement_(problem, Backend::one_process()),
        job_(job),
        model_(make_model(statement_, warnings_)) {
    // Beside those of each solve.
    constexpr double squares = 12.0;
    require_memory(squares * sizeof(double) * square(static_cast<double>(model_.n)),
                   fmt::format("calibrating {} variables", model_.n));
    if (!problem.shrink_to.empty()) line_.emplace(statement_, model_, warnings_);
    if (problem.decimals) grid_.emplace(Decimals(*problem.decimals), model_);
  }

  CalibrationPoint on_model_scale(const CalibrationPoint& start) const {
    if (start.matrix.empty()) return {};
    CalibrationPoint point = to_point(model_, to_model_scale(statement_, model_, start));
    if (start.multiplier.empty()) point.multiplier.reset();
    return point;
  }

  CalibrationResult run(const CalibrationPoint& start) {
    const Job::Restatement in_users_terms(job_, [this](std::any point) {
      return on_user_scale(std::any_cast<CalibrationPoint>(std::move(point)));
    });
    CalibrationResult result;
    try {
      result = model_.n == 0    ? without_variables()
               : problem_.relax ? relax(start)
                                : round(model_, start, {});
    } catch (const NumericalFailure& failure) {
      result = no_result(model_, Status::numerical_failure);
      result.message = failure.what();
    }
    conclude(result);
    return result;
  }

 private:
  /// Every variance is zero.
  CalibrationResult without_variables() {
    CalibrationResult result = job_.nearest(model_, {});
    if (problem_.relax) result.relaxation = 0.0;
    if (line_) result.shrinkage = 0.0;
    return result;
  }

  CalibrationResult solve(const Model& model, const CalibrationPoint& start, const Effort& effort) {
    if (line_) return line_->first_valid(model);
    if (problem_.factors) return fit_factors(*problem_.factors, model, start, effort, job_);
    if (problem_.complete_missing) return complete_missing(problem_, model, start, effort, job_);
    return job_.nearest(model, start, effort);
  }

  CalibrationResult round(const Model& model, const CalibrationPoint& start, const Effort& effort) {
    if (!grid_) return solve(model, start, effort);
    return round_validly(problem_, *grid_, std::bind_front(&VariantCalibrator::solve, this), model,
                         start, effort, job_);
  }

  CalibrationResult relax(const CalibrationPoint& start) {
    const auto least_widening = [this](const Model& model) {
      return line_ ? line_->least_widening(model) : find_least_widening(model, job_);
    };
    const arma::uword finest = model_.deviation.empty() ? 0 : model_.deviation.index_max();
    return Relaxation{std::bind_front(&VariantCalibrator::round, this), least_widening,
                      grid_ ? grid_->step(finest, finest) : 0.0}
        .run(model_, start, job_);
  }

  [[nodiscard]] CalibrationPoint on_user_scale(CalibrationPoint point) const {
    Estimate estimate{.matrix = {model_.layout, std::move(point.matrix)}};
    if (!point.multiplier.empty())
      estimate.multiplier = {model_.layout, std::move(point.multiplier)};
    return to_user_scale(statement_, model_, std::move(estimate));
  }

  void conclude(CalibrationResult& result) {
    auto timer = job_.run().time(Phase::termination);
    result.warnings.insert(result.warnings.begin(), warnings_.begin(), warnings_.end());
    result.distance = distance_of(model_, result.matrix);
    conclude_variant(problem_, model_, options_, result);
    static_cast<CalibrationPoint&>(result) =
        on_user_scale({std::move(result.matrix), std::move(result.multiplier)});
    // Scaling back costs a bit or two.
    if (grid_ && result.valid && problem_.covariance)
      result.matrix.transform([&](double value) { return grid_->decimals().nearest(value); });
    if (!result.loadings.empty()) {
      if (problem_.covariance) result.loadings.each_col() %= model_.deviation;
      arma::mat all(statement_.order(), result.loadings.n_cols, arma::fill::zeros);
      all.rows(model_.kept) = result.loadings;
      result.loadings = std::move(all);
    }
    timer.stop();
    job_.summarise(result);
  }

  const Calibration& problem_;
  const Options& options_;
  Statement statement_;
  Job& job_;
  std::vector<std::string> warnings_;
  Model model_;
  std::optional<ShrinkingLine> line_;
  std::optional<Grid> grid_;
};

/// Absent unless `decimals` changes a variance that is kept.
std::optional<Calibration> with_rounded_variances(const Calibration& problem) {
  if (!problem.decimals) return std::nullopt;
  check_input({problem, Backend::one_process()});
  const std::optional<arma::vec> variances = rounded_kept_variances(problem, problem.matrix.diag());
  if (!variances) return std::nullopt;
  Calibration rounded = problem;
  rounded.matrix.diag() = *variances;
  return rounded;
}

CalibrationResult calibrate_variant(const Calibration& problem, const Options& options,
                                    const CalibrationPoint& start) {
  check_method_options(options);
  const ThreadScope threads(options.threads, problem.matrix.n_elem);
  Job job(options);
  auto setup = job.run().time(Phase::setup);
  const std::optional<Calibration> rounded = with_rounded_variances(problem);
  VariantCalibrator calibrator(rounded ? *rounded : problem, options, job);
  const CalibrationPoint first = calibrator.on_model_scale(start);
  setup.stop();
  CalibrationResult result = calibrator.run(first);
  result.unchanged = result.unchanged && !rounded;
  return result;
}

}  // namespace
}  // namespace detail::calibration

CalibrationResult calibrate(const Calibration& problem, const Options& options,
                            const CalibrationPoint& start) {
  using namespace detail::calibration;
  if (!asks_for_variant(problem))
    return calibrate_together({problem, detail::Backend::one_process()}, options, start);
  check_combination(problem, options);
  if ((problem.rank || problem.factors) && !problem.decimals)
    return calibrate_by_loadings(problem, options, start);
  return calibrate_variant(problem, options, start);
}

}  // namespace svip
