#pragma once

#include <any>
#include <cstdio>
#include <functional>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "cli/file_roles.hpp"
#include "io/json_file.hpp"
#include "io/report/page.hpp"
#include "linalg/thread_scope.hpp"
#include "support/errors.hpp"
#include "support/team.hpp"

namespace svip::cli {

/// What surrounds any solve of the command: threads, progress, checkpoints, the outputs, the
/// summary and the exit code. In a team, all processes call it together, and the first prints.
class Job {
 public:
  /// Writes a start, as Progress::current gives it, to a path.
  using SaveState = std::function<void(const std::string& path, const std::any& point)>;

  /// What a finished solve has to give. Each function is called only if it is needed, and then
  /// on every process.
  struct Outputs {
    std::function<std::any()> point;
    /// Empty if there is no result worth writing.
    std::function<void(const std::string& path)> write_result;
    /// Pairs of a name and a value.
    detail::report::Rows facts;
    std::function<detail::Json()> json;
    std::function<void(detail::report::Page&)> add_figures = [](detail::report::Page&) {};
  };

  /// Checks the options and the output paths, before any time is spent.
  Job(const SolveFlags& flags, SaveState save_state,
      const detail::Team& team = detail::Team::solo());
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job() = default;

  [[nodiscard]] FileRoles& files() { return files_; }
  [[nodiscard]] int threads() const { return options_.threads; }

  /// The options for the solve. From here on, Ctrl-C and SIGTERM stop it at the next iteration.
  Options begin();
  /// Writes all outputs or none, prints the summary, and returns the exit code.
  int finish(const Summary& summary, const Outputs& outputs);

 private:
  /// A log that cannot be written is no reason to fail.
  template <class... Arguments>
  void say(fmt::format_string<Arguments...> text, Arguments&&... arguments) const {
    const std::string line = fmt::format(text, std::forward<Arguments>(arguments)...);
    if (team_.is_first()) static_cast<void>(std::fwrite(line.data(), 1, line.size(), stderr));
  }

  bool on_progress(const Progress& progress);
  void write_outputs(const Summary& summary, const Outputs& outputs,
                     const detail::report::Rows& facts) const;
  void print_summary(const Summary& summary, const detail::report::Rows& facts) const;

  const SolveFlags& flags_;
  const detail::Team& team_;
  SaveState save_state_;
  Options options_;
  FileRoles files_;
  /// For reading and writing. No other thread is started until the problem's size is known.
  detail::ThreadScope one_thread_{1, 0};
  bool shows_progress_;
  double last_shown_ = 0.0;
  double last_saved_ = 0.0;
  std::vector<detail::report::Sample> history_;
};

/// Runs `body`, and puts the name of the file in front of an InputError that lacks it.
template <class Body>
auto blaming(const std::string& file, const Body& body) {
  try {
    return body();
  } catch (const InputError& error) {
    detail::reject_within(detail::in_file(file), error);
  }
}

}  // namespace svip::cli
