#include <variant>

#include "cli/job.hpp"
#include "cli/problem_kinds.hpp"
#include "io/cbf.hpp"
#include "io/foreign_formats.hpp"
#include "io/problem_file.hpp"
#include "io/result_json.hpp"
#include "io/sdpa.hpp"
#include "io/text_reader.hpp"
#include "support/memory.hpp"

namespace svip::cli {
namespace {

using detail::InputFile;
using detail::Json;
using detail::JsonField;
using detail::report::Rows;
using AnyFile = std::variant<InequalityFile, QuadraticFile, ConeFile, SemidefiniteFile>;

/// By extension; a file without one of ours, such as standard input, goes by its first characters.
std::string kind_of(const InputFile& input) {
  std::string extension = detail::format_extension(input.name());
  if (extension == ".json" || extension == ".dat-s") return extension;
  if (extension == ".mps" || extension == ".qps") return ".mps";
  detail::reject_foreign_format(input);
  if (detail::is_cbf(input)) return ".cbf";
  const std::string head = detail::plain_head(input);
  if (head.starts_with('{')) return ".json";
  if (head.starts_with("rows") || head.find("\nrows") != std::string::npos) return ".mps";
  if (extension.empty() || extension == ".sdpa") return ".dat-s";
  detail::reject(detail::in_file(input.name()),
                 "cannot tell what kind of problem it is; name it .json, .mps, .qps, .cbf or "
                 ".dat-s (for a matrix, use svip calibrate)");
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

Problem read_protected(InputFile& input, FileRoles& files) {
  const std::filesystem::path folder = std::filesystem::path(input.name()).parent_path();
  if (!files.replaces_a_file()) return detail::read_problem_file(input, folder);
  // It is read twice, and may be a pipe.
  const std::string bytes = whole_contents(input);
  InputFile first(input.name(), bytes);
  protect_named_files(detail::read_json(first), folder, files);
  InputFile second(input.name(), bytes);
  return detail::read_problem_file(second, folder);
}

AnyFile read_any(InputFile& input, const std::string& kind, FileRoles& files,
                 std::vector<std::string>& warnings) {
  if (kind == ".json") return InequalityFile{read_protected(input, files)};
  if (kind == ".dat-s") return SemidefiniteFile{detail::read_sdpa_file(input)};
  if (kind == ".cbf")
    return ConeFile{detail::to_cone_program(detail::read_cbf_file(input, warnings))};
  detail::MpsModel model = detail::read_mps_file(input, warnings);
  if (!model.needs_cones()) return QuadraticFile{std::move(model.program)};
  detail::ConicMps form = detail::to_conic_mps(std::move(model));
  return ConeFile{std::move(form.program), std::move(form.quadratic_rows)};
}

template <class File>
void save_state(const File& file, const std::string& path, const std::any& point) {
  Json state{{"format", detail::result_format}};
  file.add_point(std::any_cast<const typename File::Start&>(point), state);
  detail::write_json(path, state);
}

template <class File>
int solve_file(const SolveFlags& flags, const std::string& name, const File& file,
               const std::vector<std::string>& warnings, Job& job) {
  using Start = typename File::Start;
  Start start;
  if (!flags.warm_start.empty()) {
    InputFile saved_file(flags.warm_start);
    const nlohmann::json saved = detail::read_json(saved_file);
    const JsonField root(saved, saved_file.name());
    root.require_format(detail::result_format);
    start = file.read_point(root);
  }

  auto result = blaming(name, [&] { return solve(file.problem, job.begin(), start); });
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());

  Json summary = detail::to_json(result);
  Rows facts;
  file.describe(result, summary, facts);
  if (result.objective) facts.push_back({"objective", fmt::format("{:.10g}", *result.objective)});
  const auto write_result = [&](const std::string& path) {
    Json whole = summary;
    file.add_details(result, whole);
    file.add_point(result, whole);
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
  std::optional<AnyFile> problem;  // read once the job has checked the flags
  Job job(flags, [&](const std::string& path, const std::any& point) {
    std::visit([&](const auto& file) { save_state(file, path, point); }, problem.value());
  });
  job.files().protect(flags.input, "the problem");
  job.files().protect(flags.warm_start, "the --warm-start file", {"-o", "--checkpoint"});
  std::vector<std::string> warnings;
  problem.emplace(read_any(input, kind, job.files(), warnings));
  return std::visit(
      [&](const auto& file) { return solve_file(flags, input.name(), file, warnings, job); },
      problem.value());
}

}  // namespace svip::cli
