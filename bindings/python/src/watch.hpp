#pragma once

#include <chrono>
#include <exception>

#include "convert.hpp"

namespace svip::python {

/// Runs solves without the GIL. Between their iterations it calls the user's callback, looks for
/// Ctrl-C, and notes the residuals for the report.
class Watch {
 public:
  /// The caller keeps the dict of options alive.
  explicit Watch(nb::handle options);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;

  [[nodiscard]] const Options& options() const { return options_; }

  /// The result of `solve` as a dict, with its "history". An exception from a callback or a signal
  /// handler ends the solve, and is thrown from here.
  nb::object run(auto solve) {
    begin();
    auto result = without_gil(solve);
    return finish(write(result));
  }

 private:
  void begin();
  nb::object finish(nb::object result);
  bool on_progress(const Progress& progress);
  void note(const Progress& progress);
  [[nodiscard]] bool call_back(const Progress& progress) const;

  Options options_;
  nb::handle callback_;
  std::chrono::steady_clock::time_point last_look_;
  std::exception_ptr raised_;
  std::vector<Progress> history_;
  std::int64_t history_stride_ = 1;
};

/// The "history" of a result.
std::vector<Progress> read_history(nb::handle result);

}  // namespace svip::python
