#include "cli/file_roles.hpp"

#include <algorithm>

#include "io/number.hpp"
#include "io/output_file.hpp"
#include "io/output_target.hpp"
#include "support/errors.hpp"

namespace svip::cli {
namespace {

using detail::OutputTarget;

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
  return is_same_file(written_path(output), input == "-" ? "/dev/stdin" : input);
}

/// Two streams follow one another; a file that is replaced loses the other output.
bool outputs_collide(const std::string& left, const std::string& right) {
  const OutputTarget first(left);
  const OutputTarget second(right);
  if (first.is_stream && second.is_stream) return false;
  return first.path == second.path || is_same_file(written_path(left), written_path(right));
}

}  // namespace

FileRoles::FileRoles(const SolveFlags& flags) : flags_(flags) {
  if (flags.json && flags.output == "-")
    detail::reject("--json and -o - both need standard output");
  if (!flags.output.empty()) outputs_.push_back({"-o", flags.output});
  if (!flags.report.empty()) outputs_.push_back({"--report", flags.report});
  if (!flags.checkpoint.empty()) outputs_.push_back({"--checkpoint", flags.checkpoint});
  if (flags.json || flags.output.empty()) outputs_.push_back({"standard output", "-"});
  for (auto output = outputs_.begin(); output != outputs_.end(); ++output) {
    detail::OutputFile::check(output->path);
    for (auto earlier = outputs_.begin(); earlier != output; ++earlier) {
      if (!outputs_collide(earlier->path, output->path)) continue;
      detail::reject(detail::in_file(earlier->path), "{} and {} need different files",
                     earlier->flag, output->flag);
    }
  }
  protect_unless_number(flags.H, "--H");
  protect_unless_number(flags.R, "--R");
  protect_unless_number(flags.S, "--S");
}

void FileRoles::protect(const std::string& input, const std::string& role,
                        const std::vector<std::string>& replaceable_by) {
  const auto may_replace = [&](const std::string& flag) {
    return std::count(replaceable_by.begin(), replaceable_by.end(), flag) > 0;
  };
  if (!may_replace("--checkpoint")) inputs_.push_back(input);
  for (const Output& output : outputs_) {
    if (may_replace(output.flag) || !overwrites(output.path, input)) continue;
    detail::reject(detail::in_file(output.path == "-" ? input : output.path),
                   "{} would overwrite {}; they need different files", output.flag, role);
  }
}

void FileRoles::protect_unless_number(const std::string& text, const std::string& flag) {
  if (!text.empty() && !detail::parse_number(text)) protect(text, "the " + flag + " file");
}

bool FileRoles::replaces_a_file() const {
  return std::any_of(outputs_.begin(), outputs_.end(), [](const Output& output) {
    std::error_code ignored;
    return std::filesystem::is_regular_file(written_path(output.path), ignored) &&
           !std::filesystem::is_empty(written_path(output.path), ignored);
  });
}

std::string FileRoles::state_path() const {
  if (!flags_.checkpoint.empty()) return flags_.checkpoint;
  const bool names_file = !flags_.output.empty() && !OutputTarget(flags_.output).is_stream;
  std::string path = (names_file ? flags_.output : "svip") + ".state";
  const auto is_read = [&](const std::string& input) { return overwrites(path, input); };
  const auto is_written = [&](const Output& output) { return outputs_collide(path, output.path); };
  while (std::any_of(inputs_.begin(), inputs_.end(), is_read) ||
         std::any_of(outputs_.begin(), outputs_.end(), is_written)) {
    path += ".state";
  }
  return path;
}

}  // namespace svip::cli
