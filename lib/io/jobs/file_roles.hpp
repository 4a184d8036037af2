#pragma once

#include <string>
#include <vector>

#include "io/jobs/job_paths.hpp"

namespace svip::detail {

/// The files of one run, and which of them may be written over.
class FileRoles {
 public:
  /// Checks that each output can be written, and is neither another output nor an input.
  FileRoles(const FileJob& job, const JobPaths& paths);

  /// Refuses an output that is this input, unless its setting is among `replaceable_by`. `role`
  /// names the input in the message.
  void protect(const std::string& input, const std::string& role,
               const std::vector<std::string>& replaceable_by = {});
  /// The same, for a setting that takes a number or a file.
  void protect_unless_number(const std::string& text, const std::string& setting);

  /// Whether any output is a file that already holds something.
  [[nodiscard]] bool replaces_a_file() const;
  /// The checkpoint, or else a name that no other file of the run has.
  [[nodiscard]] std::string state_path() const;

 private:
  struct Output {
    std::string setting;
    std::string path;
  };

  const JobPaths& paths_;
  std::vector<Output> outputs_;
  /// The inputs that a state must not replace.
  std::vector<std::string> inputs_;
};

}  // namespace svip::detail
