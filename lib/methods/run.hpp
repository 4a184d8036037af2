#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "methods/outcome.hpp"
#include "support/deadline.hpp"
#include "support/team.hpp"
#include "svip/options.hpp"
#include "svip/summary.hpp"

namespace svip::detail {

enum class Phase {
  setup,
  x_prediction,
  y_prediction,
  psd_projection,
  box_projection,
  step,
  correction,
  acceleration,
  factorisation,
  newton,
  termination,
  count
};

/// What every route shares in one solve: the clock, the limits, progress and the summary. While it
/// lives, its time limit is the calling thread's deadline.
class Run {
 public:
  using Clock = std::chrono::steady_clock;

  /// Adds its lifetime to a phase.
  class Timer {
   public:
    explicit Timer(double& seconds) : seconds_(&seconds) {}
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer() { stop(); }

    void stop() {
      if (seconds_ == nullptr) return;
      *seconds_ += std::chrono::duration<double>(Clock::now() - start_).count();
      seconds_ = nullptr;
    }

   private:
    double* seconds_;
    Clock::time_point start_ = Clock::now();
  };

  /// `setup_seconds` were spent for this solve before now. A team stops together, whichever
  /// process's clock or callback says so.
  explicit Run(const Options& options, double setup_seconds = 0.0, const Team& team = Team::solo());

  [[nodiscard]] Timer time(Phase phase) { return Timer(seconds_[static_cast<int>(phase)]); }
  [[nodiscard]] double seconds_in(Phase phase) const { return seconds_[static_cast<int>(phase)]; }
  [[nodiscard]] double tolerance() const { return options_.tolerance; }
  [[nodiscard]] std::int64_t iterations() const { return iterations_; }
  [[nodiscard]] const Residuals& residuals() const { return residuals_; }
  [[nodiscard]] bool residuals_meet(double tolerance) const;

  /// A route says how to copy its current point, before its first end_iteration; its model says how
  /// to put that in the user's terms.
  void offer_point(std::function<std::any()> copy) { copy_point_ = std::move(copy); }
  void translate_points(std::function<std::any(std::any)> translate) {
    translate_ = std::move(translate);
  }

  void begin_iteration() { ++iterations_; }
  void record(const Residuals& residuals) { residuals_ = residuals; }
  void record_gap(double gap) { residuals_.gap = gap; }
  /// Ends the solve here, as the iteration limit would, with `reason` as its message.
  void give_up(std::string reason) { reason_to_give_up_ = std::move(reason); }
  /// Added to the message, if a limit ends the solve.
  void remark(std::string text) { remark_ = std::move(text); }
  /// Ends the solve as a numerical failure.
  void fail(std::string message) { failure_ = std::move(message); }
  /// Reports progress, and says whether the solve is over.
  [[nodiscard]] bool end_iteration();
  /// Whether a limit, a failure or the user has ended the solve.
  [[nodiscard]] bool is_over() const { return cause_of_end().has_value(); }
  /// Whether a stage with this outcome was the last.
  [[nodiscard]] bool ends_with(Outcome outcome) const { return is_verdict(outcome) || is_over(); }
  [[nodiscard]] bool is_out_of_time() const;

  [[nodiscard]] Status status(Outcome outcome) const;
  /// Fills in the status, the counts and the times; and the message, unless there is a verdict.
  void summarise(Outcome outcome, Summary& summary) const;

 private:
  [[nodiscard]] std::optional<Status> cause_of_end() const;
  [[nodiscard]] double elapsed() const;

  const Options& options_;
  const Team& team_;
  Clock::time_point start_ = Clock::now();
  double setup_seconds_;
  Deadline deadline_;
  DeadlineScope deadline_scope_{deadline_};
  std::array<double, static_cast<int>(Phase::count)> seconds_{};
  std::int64_t iterations_ = 0;
  bool interrupted_ = false;
  std::string reason_to_give_up_;
  std::string remark_;
  std::string failure_;
  Residuals residuals_;
  std::function<std::any()> copy_point_;
  std::function<std::any(std::any)> translate_;
};

}  // namespace svip::detail
