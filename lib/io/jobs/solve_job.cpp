#include <variant>

#include "io/cbf.hpp"
#include "io/foreign_formats.hpp"
#include "io/jobs/job_run.hpp"
#include "io/jobs/problem_kinds.hpp"
#include "io/problem_file.hpp"
#include "io/result_json.hpp"
#include "io/sdpa.hpp"
#include "io/text_reader.hpp"
#include "support/memory.hpp"

namespace svip {
namespace detail {
namespace {

using AnyFile = std::variant<InequalityFile, QuadraticFile, ConeFile, SemidefiniteFile>;

/// By extension; a file without one of ours, such as standard input, goes by its first characters.
std::string kind_of_problem(const InputFile& input) {
  std::string extension = format_extension(input.name());
  if (extension == ".json" || extension == ".dat-s") return extension;
  if (extension == ".mps" || extension == ".qps") return ".mps";
  reject_foreign_format(input);
  if (is_cbf(input)) return ".cbf";
  const std::string head = plain_head(input);
  if (head.starts_with('{')) return ".json";
  if (head.starts_with("rows") || head.find("\nrows") != std::string::npos) return ".mps";
  if (extension.empty() || extension == ".sdpa") return ".dat-s";
  reject(in_file(input.name()),
         "cannot tell what kind of problem it is; name it .json, .mps, .qps, .cbf or "
         ".dat-s (for a matrix, use svip calibrate)");
}

std::string whole_contents(InputFile& input) {
  std::string bytes;
  std::size_t size = 0;
  while (size == bytes.size()) {
    const std::size_t room = 2 * size + 4096;
    require_memory(static_cast<double>(size + room), input.name());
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
  if (!files.replaces_a_file()) return read_problem_file(input, folder);
  // It is read twice, and may be a pipe.
  const std::string bytes = whole_contents(input);
  InputFile first(input.name(), bytes);
  protect_named_files(read_json(first), folder, files);
  InputFile second(input.name(), bytes);
  return read_problem_file(second, folder);
}

AnyFile read_any(InputFile& input, const std::string& kind, FileRoles& files,
                 std::vector<std::string>& warnings) {
  if (kind == ".json") return InequalityFile{read_protected(input, files)};
  if (kind == ".dat-s") return SemidefiniteFile{read_sdpa_file(input)};
  if (kind == ".cbf") return ConeFile{to_cone_program(read_cbf_file(input, warnings))};
  MpsModel model = read_mps_file(input, warnings);
  if (!model.needs_cones()) return QuadraticFile{std::move(model.program)};
  ConicMps form = to_conic_mps(std::move(model));
  return ConeFile{std::move(form.program), std::move(form.quadratic_rows)};
}

template <class File>
void save_solve_state(const File& file, const std::string& path, const std::any& point) {
  Json state{{"format", result_format}};
  file.add_point(std::any_cast<const typename File::Start&>(point), state);
  write_json(path, state);
}

template <class File>
JobResult solve_read_file(const FileJob& job, const std::string& name, const File& file,
                          JobRun& run) {
  using Start = typename File::Start;
  Start start;
  if (!job.warm_start.empty()) {
    InputFile saved_file(job.warm_start);
    const nlohmann::json saved = read_json(saved_file);
    const JsonField root(saved, saved_file.name());
    root.require_format(result_format);
    start = file.read_point(root);
  }

  auto result = blaming(name, [&] { return solve(file.problem, run.begin(), start); });
  run.end(result);

  Account account(result);
  Json summary = to_json(result);
  file.describe(result, summary, account.facts);
  account.add_objective();
  account.add_keys = [&](Json& object) { object = summary; };
  const auto write_result = [&](const std::string& path, const Presentation&) {
    Json whole = summary;
    file.add_details(result, whole);
    file.add_point(result, whole);
    write_json(path, whole);
  };
  return run.finish(std::move(account),
                    {[&] { return static_cast<const Start&>(result); }, write_result});
}

}  // namespace
}  // namespace detail

JobResult solve_file(const FileJob& job) {
  using namespace detail;
  const JobPaths paths = paths_of_one(job);
  InputFile input(paths.input);
  const std::string kind = kind_of_problem(input);
  std::optional<AnyFile> problem;  // read once the job has been checked
  JobRun run(job, paths, [&](const std::string& path, const std::any& point) {
    std::visit([&](const auto& file) { save_solve_state(file, path, point); }, problem.value());
  });
  run.files().protect(paths.input, "the problem");
  run.files().protect(job.warm_start, "the `warm_start` file", {"`output`", "`checkpoint`"});
  problem.emplace(read_any(input, kind, run.files(), run.warnings()));
  JobResult result =
      std::visit([&](const auto& file) { return solve_read_file(job, input.name(), file, run); },
                 problem.value());
  if (job.on_result) job.on_result(result);
  return result;
}

}  // namespace svip
