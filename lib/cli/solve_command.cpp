#include "cli/job.hpp"
#include "cli/problem_kinds.hpp"
#include "io/foreign_formats.hpp"
#include "io/result_json.hpp"
#include "support/memory.hpp"

namespace svip::cli {
namespace {

using detail::InputFile;
using detail::Json;
using detail::JsonField;
using detail::report::Rows;

/// By extension; a file without one of ours, such as standard input, goes by its first characters.
std::string kind_of(const InputFile& input) {
  std::string extension = detail::format_extension(input.name());
  if (extension == ".json" || extension == ".dat-s") return extension;
  if (extension == ".mps" || extension == ".qps") return ".mps";
  detail::reject_foreign_format(input);
  std::string head = fmt::format("\n{}", detail::lower_case(input.head()));
  std::erase(head, '\0');  // of UTF-16
  std::ranges::replace(head, '\r', '\n');
  const std::size_t first = head.find_first_not_of(" \t\n\xEF\xBB\xBF\xFE\xFF");
  if (first != std::string::npos && head[first] == '{') return ".json";
  if (head.find("\nrows") != std::string::npos) return ".mps";
  if (extension.empty() || extension == ".sdpa") return ".dat-s";
  detail::reject(detail::in_file(input.name()),
                 "cannot tell what kind of problem it is; name it .json, .mps, .qps or .dat-s (for "
                 "a matrix, use svip calibrate)");
}

std::string whole_contents(InputFile& input) {
  std::string bytes;
  std::size_t size = 0;
  while (size == bytes.size()) {
    const std::size_t room = 2 * size + 4096;
    detail::require_memory(static_cast<double>(size + room), input.name());
    bytes.resize(room);
    size += input.read(bytes.data() + size, room - size);
  }
  bytes.resize(size);
  return bytes;
}

/// Every text of a problem file, but for a type or a remark, is the path of a matrix or a vector.
void protect_named_files(const nlohmann::json& value, const std::filesystem::path& folder,
                         FileRoles& files) {
  if (value.is_string())
    files.protect(folder / value.get<std::string>(), "a file that the problem names");
  if (!value.is_structured()) return;
  for (auto part = value.begin(); part != value.end(); ++part) {
    if (value.is_object() && (part.key() == "type" || part.key() == "about")) continue;
    protect_named_files(*part, folder, files);
  }
}

template <class File>
File read_protected(InputFile& input, FileRoles& files) {
  if (!std::is_same_v<File, InequalityFile> || !files.replaces_a_file()) return File(input);
  // It is read twice, and may be a pipe.
  const std::string bytes = whole_contents(input);
  InputFile first(input.name(), bytes);
  protect_named_files(detail::read_json(first), std::filesystem::path(input.name()).parent_path(),
                      files);
  InputFile second(input.name(), bytes);
  return File(second);
}

template <class File>
int solve_file(const SolveFlags& flags, InputFile& input) {
  using Start = typename File::Start;
  Job job(flags, [](const std::string& path, const std::any& point) {
    Json state{{"format", detail::result_format}};
    File::add_point(std::any_cast<const Start&>(point), state);
    detail::write_json(path, state);
  });
  job.files().protect(flags.input, "the problem");
  job.files().protect(flags.warm_start, "the --warm-start file", {"-o", "--checkpoint"});
  const File file = read_protected<File>(input, job.files());
  Start start;
  if (!flags.warm_start.empty()) {
    InputFile saved_file(flags.warm_start);
    const nlohmann::json saved = detail::read_json(saved_file);
    const JsonField root(saved, saved_file.name());
    root.require_format(detail::result_format);
    start = File::read_point(root);
  }

  auto result = blaming(input.name(), [&] { return solve(file.problem, job.begin(), start); });
  result.warnings.insert(result.warnings.begin(), file.warnings.begin(), file.warnings.end());

  Json summary = detail::to_json(result);
  Rows facts;
  file.describe(result, summary, facts);
  if (result.objective) facts.push_back({"objective", fmt::format("{:.10g}", *result.objective)});
  const auto write_result = [&](const std::string& path) {
    Json whole = summary;
    file.add_details(result, whole);
    File::add_point(result, whole);
    detail::write_json(path, whole);
  };
  return job.finish(result, {.point = [&] { return static_cast<const Start&>(result); },
                             .write_result = write_result,
                             .facts = facts,
                             .json = [&] { return summary; }});
}

}  // namespace

int run_solve(const SolveFlags& flags) {
  InputFile input(flags.input);
  const std::string kind = kind_of(input);
  if (kind == ".json") return solve_file<InequalityFile>(flags, input);
  return kind == ".mps" ? solve_file<QuadraticFile>(flags, input)
                        : solve_file<SemidefiniteFile>(flags, input);
}

}  // namespace svip::cli
