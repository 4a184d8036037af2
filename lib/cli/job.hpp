#pragma once

#include <any>
#include <functional>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "io/report/page.hpp"
#include "svip/error.hpp"

namespace svip::cli {

/// What surrounds any solve of the command: checks of the outputs, progress, signals, checkpoints,
/// the summary and the exit code.
class Job {
 public:
  /// Writes a start, as Progress::current gives it, to a path.
  using SaveState = std::function<void(const std::string& path, const std::any& point)>;

  /// Checks the options and the output paths, before any time is spent.
  Job(const SolveFlags& flags, SaveState save_state);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job() = default;

  /// The options for the solve. From here on, Ctrl-C and SIGTERM stop it at the next iteration.
  Options begin();
  /// Clears the progress line, and saves the state if it was asked for or the solve was
  /// interrupted.
  void end(const Summary& summary, const std::function<std::any()>& point);

  /// Prints the warnings, and unless quiet the summary. `facts` are pairs of a name and a value.
  void print_summary(const Summary& summary, const detail::report::Rows& facts) const;
  [[nodiscard]] detail::report::Page page(const Summary& summary, detail::report::Rows facts) const;
  [[nodiscard]] const std::vector<detail::report::Sample>& history() const { return history_; }

 private:
  bool on_progress(const Progress& progress);

  const SolveFlags& flags_;
  SaveState save_state_;
  Options options_;
  bool shows_progress_;
  double last_shown_ = 0.0;
  double last_saved_ = 0.0;
  std::vector<detail::report::Sample> history_;
};

int exit_code(Status status);

/// Runs `body`, and puts the name of the file in front of an InputError that lacks it.
template <class Body>
auto blaming(const std::string& file, const Body& body) {
  try {
    return body();
  } catch (const InputError& error) {
    throw InputError(file + ": " + error.what());
  }
}

}  // namespace svip::cli
