#include "models/calibration/variants/job.hpp"

#include "models/calibration/certificate.hpp"
#include "models/calibration/dense_calibration.hpp"

namespace svip::detail::calibration {

Options Job::options_for(const Effort& effort, const Restate& restate) {
  before_part_ = run_.iterations();
  Options options = options_;
  options.tolerance = std::max(options.tolerance, effort.tolerance);
  options.max_iterations = std::max<std::int64_t>(
      1, std::min(options.max_iterations - before_part_, effort.iterations));
  if (options.time_limit) {
    Summary so_far;
    run_.summarise(Outcome::open, so_far);
    // A limit must be positive.
    options.time_limit = Deadline::Seconds(
        std::max(options.time_limit->count() - so_far.seconds, std::numeric_limits<double>::min()));
  }
  if (!options.on_progress) return options;
  options.on_progress = [this, restate](const Progress& progress) {
    count_up_to(before_part_ + progress.iteration);
    run_.record(progress.residuals);
    run_.offer_point([&] { return restate ? restate(progress.current()) : progress.current(); });
    // The part finds its limits by itself.
    return !run_.end_iteration() || run_.status(Outcome::open) != Status::interrupted;
  };
  return options;
}

void Job::count_up_to(std::int64_t iterations) {
  while (run_.iterations() < iterations) run_.begin_iteration();
}

void Job::account_for(const Summary& part) {
  count_up_to(before_part_ + part.iterations);
  for (const auto& [phase, seconds] : part.seconds_by_phase) part_seconds_[phase] += seconds;
}

CalibrationResult Job::nearest(const Model& model, const CalibrationPoint& start,
                               const Effort& effort) {
  CalibrationResult result = calibrate_model(model, options_for(effort, restate_), start);
  account_for(result);
  return result;
}

bool Job::iterate(const Residuals& residuals, const std::function<arma::mat()>& matrix) {
  run_.begin_iteration();
  run_.record(residuals);
  run_.offer_point([&] { return restate_(CalibrationPoint{.matrix = matrix()}); });
  return run_.end_iteration();
}

void Job::leave_open(Summary& result, std::string message) const {
  result.status = is_over() ? run_.status(Outcome::open) : Status::iteration_limit;
  result.message = std::move(message);
}

void Job::summarise(Summary& result) const {
  Summary whole;
  run_.summarise(Outcome::open, whole);
  const bool has_verdict = result.status == Status::solved || result.status == Status::infeasible;
  if (!has_verdict && result.status != Status::numerical_failure && is_over()) {
    result.status = whole.status;
    result.message = whole.message;
  }
  result.iterations = whole.iterations;
  result.seconds = whole.seconds;
  result.seconds_by_phase = std::move(whole.seconds_by_phase);
  for (const auto& [phase, seconds] : part_seconds_) result.seconds_by_phase[phase] += seconds;
}

CalibrationResult direct_result(const Model& model, arma::mat matrix, std::string method) {
  CalibrationResult result;
  result.status = Status::solved;
  result.method = std::move(method);
  result.residuals = {.primal = 0.0, .dual = 0.0};
  result.valid = true;
  result.unchanged = !model.input_was_edited && max_distance(matrix, model.target.own()) == 0.0;
  result.eigenvalue_floor = model.floor;
  result.matrix = std::move(matrix);
  SymmetricMatrix zero(model.layout, 0.0);
  result.lower_bound = as_distance(dual_function(model, zero, infinity).value);
  result.multiplier = std::move(zero.own());
  return result;
}

void warn_once(std::vector<std::string>& warnings, const std::string& warning) {
  if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
}

}  // namespace svip::detail::calibration
