#include "io/jobs/file_roles.hpp"

#include <algorithm>

#include "io/input_file.hpp"
#include "io/number.hpp"
#include "io/output_file.hpp"
#include "io/output_target.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

/// By identity, so that links and redirections hide nothing. Pipes and devices lose nothing.
bool is_same_file(const std::string& left, const std::string& right) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(left, ignored) &&
         std::filesystem::equivalent(left, right, ignored);
}

std::string written_path(const std::string& output) {
  return output == "-" ? "/dev/stdout" : output;
}

bool overwrites(const std::string& output, const std::string& input) {
  return is_same_file(written_path(output), input == "-" ? "/dev/stdin" : file_behind(input));
}

/// Two streams follow one another; a file that is replaced loses the other output.
bool outputs_collide(const std::string& left, const std::string& right) {
  const OutputTarget first(left);
  const OutputTarget second(right);
  if (first.is_stream && second.is_stream) return false;
  return first.path == second.path || is_same_file(written_path(left), written_path(right));
}

}  // namespace

FileRoles::FileRoles(const FileJob& job, const JobPaths& paths) : paths_(paths) {
  for (const Output& output :
       {Output{"`output`", paths.output}, Output{"`loadings`", paths.loadings},
        Output{"`report`", paths.report}, Output{"`checkpoint`", paths.checkpoint},
        Output{"`json`", job.json}}) {
    if (output.path.empty()) continue;
    if (output.path == "-" && paths.output == "-" && output.setting == "`json`")
      reject("`json` and `output` - both need standard output");
    outputs_.push_back({output.path == "-" ? "standard output" : output.setting, output.path});
  }
  for (auto output = outputs_.begin(); output != outputs_.end(); ++output) {
    OutputFile::check(output->path);
    for (auto earlier = outputs_.begin(); earlier != output; ++earlier) {
      if (!outputs_collide(earlier->path, output->path)) continue;
      reject(in_file(earlier->path), "{} and {} need different files", earlier->setting,
             output->setting);
    }
  }
  protect_unless_number(job.H, "`H`");
  protect_unless_number(job.R, "`R`");
  protect_unless_number(job.S, "`S`");
}

void FileRoles::protect(const std::string& input, const std::string& role,
                        const std::vector<std::string>& replaceable_by) {
  const auto may_replace = [&](const std::string& setting) {
    return std::count(replaceable_by.begin(), replaceable_by.end(), setting) > 0;
  };
  if (!may_replace("`checkpoint`")) inputs_.push_back(input);
  for (const Output& output : outputs_) {
    if (may_replace(output.setting) || !overwrites(output.path, input)) continue;
    reject(in_file(output.path == "-" ? input : output.path),
           "{} would overwrite {}; they need different files", output.setting, role);
  }
}

void FileRoles::protect_unless_number(const std::string& text, const std::string& setting) {
  if (!text.empty() && !parse_number(text)) protect(text, "the " + setting + " file");
}

bool FileRoles::replaces_a_file() const {
  return std::any_of(outputs_.begin(), outputs_.end(), [](const Output& output) {
    std::error_code ignored;
    return std::filesystem::is_regular_file(written_path(output.path), ignored) &&
           !std::filesystem::is_empty(written_path(output.path), ignored);
  });
}

std::string FileRoles::state_path() const {
  if (!paths_.checkpoint.empty()) return paths_.checkpoint;
  const bool names_file = !paths_.output.empty() && !OutputTarget(paths_.output).is_stream;
  std::string path = (names_file ? paths_.output : "svip") + ".state";
  const auto is_read = [&](const std::string& input) { return overwrites(path, input); };
  const auto is_written = [&](const Output& output) { return outputs_collide(path, output.path); };
  while (std::any_of(inputs_.begin(), inputs_.end(), is_read) ||
         std::any_of(outputs_.begin(), outputs_.end(), is_written)) {
    path += ".state";
  }
  return path;
}

}  // namespace svip::detail
