#pragma once

#include <functional>
#include <vector>

#include "svip/jobs.hpp"

namespace svip::cli {

/// This process's part, when several run the command together.
struct Membership {
  bool tells = true;
  /// Takes the place of calibrate_files. It is empty for a process on its own.
  std::function<std::vector<JobResult>(const CalibrationJob&)> calibrate_together{};
};

/// Parses the arguments and runs the command. Returns the exit code.
int run(int argc, char** argv, const Membership& member = {});

/// The exit code for the exception that is being handled; if `tells`, after its message.
int report_failure(bool tells = true);

/// Memory can also run out where nothing may be thrown: freeing a JSON tree allocates. From here on
/// that is reported too.
void report_late_failures();

}  // namespace svip::cli
