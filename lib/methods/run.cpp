#include "methods/run.hpp"

#include <fmt/core.h>

#include "methods/termination/measures.hpp"

namespace svip {

std::string_view to_string(Status status) {
  constexpr std::array names{"solved",     "iteration_limit", "time_limit", "numerical_failure",
                             "infeasible", "unbounded",       "interrupted"};
  return names.at(static_cast<std::size_t>(status));
}

std::string_view to_string(Method method) {
  constexpr std::array names{"auto", "descent", "he", "jiang-yuan", "wang-xu-han", "admm"};
  return names.at(static_cast<std::size_t>(method));
}

namespace detail {

Run::Run(const Options& options, double setup_seconds, const Team& team)
    : options_(options),
      team_(team),
      setup_seconds_(setup_seconds),
      deadline_(options.time_limit, Deadline::Seconds(setup_seconds)) {
  seconds_[static_cast<int>(Phase::setup)] = setup_seconds;
}

double Run::elapsed() const {
  return team_.max(setup_seconds_ + std::chrono::duration<double>(Clock::now() - start_).count());
}

bool Run::residuals_meet(double tolerance) const {
  return meets(residuals_, tolerance);
}

bool Run::is_out_of_time() const {
  return options_.time_limit && team_.any(!deadline_.leaves({}));
}

bool Run::end_iteration() {
  const auto current = [this] { return translate_ ? translate_(copy_point_()) : copy_point_(); };
  if (options_.on_progress &&
      team_.any(!options_.on_progress({iterations_, residuals_, elapsed(), current}))) {
    interrupted_ = true;
  }
  return is_over();
}

std::optional<Status> Run::cause_of_end() const {
  if (!failure_.empty()) return Status::numerical_failure;
  if (interrupted_) return Status::interrupted;
  if (iterations_ >= options_.max_iterations || !reason_to_give_up_.empty()) {
    return Status::iteration_limit;
  }
  if (is_out_of_time()) return Status::time_limit;
  return std::nullopt;
}

Status Run::status(Outcome outcome) const {
  if (outcome == Outcome::solved) return Status::solved;
  if (outcome == Outcome::infeasible) return Status::infeasible;
  if (outcome == Outcome::unbounded) return Status::unbounded;
  return cause_of_end().value_or(Status::numerical_failure);
}

void Run::summarise(Outcome outcome, Summary& summary) const {
  constexpr std::array<const char*, static_cast<int>(Phase::count)> names{
      "setup",      "x_prediction", "y_prediction",  "psd_projection", "box_projection", "step",
      "correction", "acceleration", "factorisation", "newton",         "termination"};
  const Status status = summary.status = this->status(outcome);
  summary.iterations = iterations_;
  summary.residuals = residuals_;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (seconds_[k] > 0.0) summary.seconds_by_phase[names[k]] = seconds_[k];
  }
  if (status == Status::iteration_limit && !reason_to_give_up_.empty()) {
    summary.message = reason_to_give_up_;
  } else if (status == Status::iteration_limit) {
    summary.message = fmt::format("stopped at the limit of {} iterations", options_.max_iterations);
  } else if (status == Status::time_limit && options_.time_limit) {
    summary.message =
        fmt::format("stopped at the time limit of {} s", options_.time_limit->count());
  } else if (status == Status::interrupted) {
    summary.message = "stopped on request";
  } else if (status == Status::numerical_failure) {
    summary.message = failure_;
  }
  if ((status == Status::iteration_limit || status == Status::time_limit) && !remark_.empty()) {
    summary.message += "; " + remark_;
  }
  summary.seconds = elapsed();
}

}  // namespace detail
}  // namespace svip
