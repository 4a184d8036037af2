#pragma once

#include <string>

#include "svip/jobs.hpp"

namespace svip::cli {

/// Shows a job's progress, warnings and summary on standard error, and passes stop signals to it.
class Console {
 public:
  Console(bool tells, bool is_quiet);

  /// Sets the job's callbacks, which refer to this object.
  void follow(FileJob& job, bool names_inputs);

 private:
  void say(const std::string& text) const;
  void show_progress(const Progress& progress);
  void clear_progress();
  void show_result(const JobResult& result, const std::string& prefix) const;

  bool tells_;
  bool is_quiet_;
  bool shows_progress_;
  double last_shown_ = 0.0;
};

}  // namespace svip::cli
