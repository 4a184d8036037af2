#pragma once

#include <chrono>
#include <exception>
#include <optional>

namespace svip::detail {

/// Ends a solve from deep inside it. It never reaches users: they get Status::time_limit.
class OutOfTime : public std::exception {
 public:
  [[nodiscard]] const char* what() const noexcept override { return "the time limit has passed"; }
};

/// When a solve must end. Without a limit it never reads the clock.
class Deadline {
 public:
  using Seconds = std::chrono::duration<double>;

  Deadline() = default;
  /// That much time from now, of which `spent` is gone already.
  explicit Deadline(std::optional<Seconds> limit, Seconds spent = {});

  /// That of the calling thread's solve. Its workers need a copy.
  static Deadline current();

  [[nodiscard]] bool leaves(Seconds time) const;
  void check() const {
    if (end_ && !leaves({})) throw OutOfTime();
  }

 private:
  std::optional<std::chrono::time_point<std::chrono::steady_clock, Seconds>> end_;
};

/// Makes a deadline the calling thread's until it ends. A solve that a user's callback starts has
/// its own, or none.
class DeadlineScope {
 public:
  explicit DeadlineScope(Deadline deadline);
  DeadlineScope(const DeadlineScope&) = delete;
  DeadlineScope& operator=(const DeadlineScope&) = delete;
  ~DeadlineScope();

 private:
  Deadline outer_;
};

/// Throws OutOfTime if the calling thread's solve has passed its limit.
inline void check_deadline() {
  Deadline::current().check();
}

}  // namespace svip::detail
