#pragma once

#include <any>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "io/jobs/file_roles.hpp"
#include "io/report/account.hpp"
#include "io/table.hpp"
#include "linalg/thread_scope.hpp"
#include "support/errors.hpp"

namespace svip::detail {

/// What surrounds the solve of one input: threads, progress, checkpoints and the outputs. In a
/// team, all processes call it together.
class JobRun {
 public:
  /// Writes a start, as Progress::current gives it, to a path.
  using SaveState = std::function<void(const std::string& path, const std::any& point)>;

  /// What a finished solve has to give. Each function is called only if it is needed, and then
  /// on every process.
  struct Outputs {
    std::function<std::any()> point;
    /// These are empty if there is nothing worth writing. The first gets the summary to show.
    std::function<void(const std::string& path, Presentation)> write_result{};
    std::function<void(const std::string& path)> write_loadings{};
  };

  /// Checks the options and the output paths, before any time is spent.
  JobRun(const FileJob& job, const JobPaths& paths, SaveState save_state,
         const Team& team = Team::solo());
  JobRun(const JobRun&) = delete;
  JobRun& operator=(const JobRun&) = delete;
  ~JobRun() = default;

  [[nodiscard]] const JobPaths& paths() const { return paths_; }
  [[nodiscard]] FileRoles& files() { return files_; }
  [[nodiscard]] int threads() const { return options_.threads; }
  /// Of reading. They go before those of the solve.
  [[nodiscard]] std::vector<std::string>& warnings() { return warnings_; }

  /// The options for the solve.
  Options begin();
  /// Ends the solve: its summary gains the warnings, and is put in the job's words.
  void end(Summary& summary);
  /// Writes all outputs or none.
  JobResult finish(Account account, const Outputs& outputs);

 private:
  bool on_progress(const Progress& progress);
  void notify(const std::string& text) const;
  void write_outputs(const Account& account, const Outputs& outputs) const;

  const FileJob& job_;
  const JobPaths& paths_;
  const Team& team_;
  SaveState save_state_;
  Options options_;
  FileRoles files_;
  /// For reading and writing. No other thread is started until the problem's size is known.
  ThreadScope one_thread_{1, 0};
  double last_saved_ = 0.0;
  std::vector<Progress> history_;
  std::vector<std::string> warnings_;
};

/// Runs `body`, and puts the name of the file in front of an InputError that lacks it.
template <class Body>
auto blaming(const std::string& file, const Body& body) {
  try {
    return body();
  } catch (const InputError& error) {
    reject_within(in_file(file), error);
  }
}

/// Runs `body`. An InputError about a field names, in the field's place, what gave it.
template <class Body>
auto tracing(const std::map<std::string, std::string>& sources, const Body& body) {
  try {
    return body();
  } catch (const InputError& error) {
    const InputError::Details details = error.details();
    const auto source = sources.find(details.field.substr(0, details.field.find('.')));
    if (source == sources.end()) throw;
    throw InputError(source->second + ": " + details.reason, details);
  }
}

}  // namespace svip::detail
