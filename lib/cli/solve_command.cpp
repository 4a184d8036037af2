#include "cli/job.hpp"
#include "cli/problem_kinds.hpp"
#include "io/result_json.hpp"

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
  const std::string head = fmt::format("\n{}", detail::lower_case(input.head()));
  const std::size_t first = head.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
  if (first != std::string::npos && head[first] == '{') return ".json";
  if (head.find("\nrows") != std::string::npos) return ".mps";
  if (extension.empty() || extension == ".sdpa") return ".dat-s";
  detail::reject(
      "{}: cannot tell what kind of problem it is; name it .json, .mps, .qps or .dat-s (for a "
      "matrix, use svip calibrate)",
      input.name());
}

template <class File>
int solve_file(const SolveFlags& flags, InputFile& input) {
  using Start = typename File::Start;
  Job job(flags, [](const std::string& path, const std::any& point) {
    Json state{{"format", detail::result_format}};
    File::add_point(std::any_cast<const Start&>(point), state);
    detail::write_json(path, state);
  });
  const File file(input);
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
  job.end(result, [&] { return static_cast<const Start&>(result); });

  Json summary = detail::to_json(result);
  Rows facts;
  file.describe(result, summary, facts);
  if (result.objective) facts.push_back({"objective", fmt::format("{:.10g}", *result.objective)});
  const bool has_output =
      result.status != Status::interrupted && result.status != Status::numerical_failure;
  if (has_output && (!flags.output.empty() || !flags.json)) {
    Json whole = summary;
    file.add_details(result, whole);
    File::add_point(result, whole);
    detail::write_json(flags.output.empty() ? "-" : flags.output, whole);
  }
  job.print_summary(result, facts);
  if (!flags.report.empty()) {
    detail::report::Page page = job.page(result, facts);
    page.add_run(result, job.history());
    page.write(flags.report);
  }
  if (flags.json) detail::write_json("-", summary);
  return exit_code(result.status);
}

}  // namespace

int run_solve(const SolveFlags& flags) {
  std::error_code ignored;
  if (std::filesystem::equivalent(flags.input, flags.output, ignored)) {
    detail::reject("{}: the result would overwrite the problem", flags.output);
  }
  InputFile input(flags.input);
  const std::string kind = kind_of(input);
  if (kind == ".json") return solve_file<InequalityFile>(flags, input);
  return kind == ".mps" ? solve_file<QuadraticFile>(flags, input)
                        : solve_file<SemidefiniteFile>(flags, input);
}

}  // namespace svip::cli
