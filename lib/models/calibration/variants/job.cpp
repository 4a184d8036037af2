#include "models/calibration/variants/job.hpp"

#include "models/calibration/certificate.hpp"
#include "models/calibration/conclusion.hpp"
#include "models/calibration/dense_calibration.hpp"

namespace svip::detail::calibration {

Options Job::options_for(const Effort& effort) {
  before_part_ = run_.iterations();
  Options options = options_;
  options.tolerance = std::max(effort.share * options.tolerance, effort.tolerance);
  options.max_iterations =
      std::max<std::int64_t>(1, std::min(options.max_iterations - before_part_, effort.iterations));
  if (options.time_limit) {
    Summary so_far;
    run_.summarise(Outcome::open, so_far);
    // A limit must be positive.
    options.time_limit = Deadline::Seconds(
        std::max(options.time_limit->count() - so_far.seconds, std::numeric_limits<double>::min()));
  }
  if (is_over()) {
    options.max_iterations = 1;
    options.on_progress = {};
  }
  if (!options.on_progress) return options;
  options.on_progress = [this](const Progress& progress) {
    count_up_to(before_part_ + progress.iteration);
    run_.record(progress.residuals);
    run_.offer_point([&] { return restated(progress.current()); });
    // The part finds its limits by itself.
    return !run_.end_iteration() || run_.status(Outcome::open) != Status::interrupted;
  };
  return options;
}

std::any Job::restated(std::any point) const {
  for (std::size_t k = restatements_.size(); k-- > 0;) point = restatements_[k](std::move(point));
  return point;
}

void Job::count_up_to(std::int64_t iterations) {
  while (run_.iterations() < std::min(iterations, options_.max_iterations)) run_.begin_iteration();
}

void Job::account_for(const Summary& part) {
  count_up_to(before_part_ + part.iterations);
  for (const auto& [phase, seconds] : part.seconds_by_phase) part_seconds_[phase] += seconds;
}

CalibrationResult Job::nearest(const Model& model, const CalibrationPoint& start,
                               const Effort& effort) {
  return part(effort,
              [&](const Options& options) { return calibrate_model(model, options, start); });
}

bool Job::iterate(const Residuals& residuals, const std::function<arma::mat()>& matrix) {
  if (is_over()) return true;
  run_.begin_iteration();
  run_.record(residuals);
  run_.offer_point([&] { return restated(CalibrationPoint{.matrix = matrix()}); });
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

void conclude_variant(const Calibration& problem, ModelScales& model, const Options& options,
                      CalibrationResult& result) {
  model.floor = result.eigenvalue_floor;
  // Only the nearest matrix has a gap to speak of, and only a certificate names variables.
  const bool has_words = result.status == Status::solved
                             ? problem.shrink_to.empty() && !problem.decimals
                             : !result.conflict.empty();
  put_in_users_terms(problem, model, options, has_words ? result.status : Status::iteration_limit,
                     result);
  if (problem.decimals && !result.conflict.empty())
    result.message += ", given that `decimals` rounds the bounds inwards";
}

CalibrationResult no_result(const Model& model, Status status) {
  CalibrationResult result;
  result.status = status;
  result.matrix = model.target.own();
  result.eigenvalue_floor = model.floor;
  return result;
}

}  // namespace svip::detail::calibration
