#include "io/jobs/job_paths.hpp"

#include <map>

#include "io/input_file.hpp"
#include "io/output_file.hpp"
#include "io/result_json.hpp"
#include "methods/settings.hpp"
#include "support/agreement.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

namespace fs = std::filesystem;

/// The input's own name, but book.xlsm gives book.xlsx, and book.xlsx#May gives book-May.xlsx.
fs::path result_name(const std::string& input) {
  const fs::path file = file_behind(input);
  if (file == input && format_extension(file) != ".xlsm") return file.filename();
  std::string sheet = input.substr(file.native().size());
  if (!sheet.empty()) sheet[0] = '-';
  std::erase(sheet, ':');
  return file.stem().string() + sheet + ".xlsx";
}

std::vector<JobPaths> paths_in_folder(const MatrixJob& job, const std::string& loadings) {
  if (!job.output.empty()) reject("`output` and `output_dir` cannot be used together");
  std::vector<JobPaths> all;
  for (const std::string& input : job.inputs) {
    if (input == "-") reject("standard input has no name to keep in `output_dir`");
    const std::string output = fs::path(job.output_dir) / result_name(input);
    const auto beside = [&](const std::string& ending, const char* setting) {
      if (ending.empty() || job.inputs.size() == 1) return ending;
      if (ending == "-" || fs::path(ending).has_parent_path()) {
        reject("with several inputs, `{}` is an ending for each result's name, so it cannot be {}",
               setting, ending);
      }
      return output + (ending.starts_with('.') ? "" : ".") + ending;
    };
    all.push_back({input, output, beside(job.report, "report"),
                   beside(job.checkpoint, "checkpoint"), beside(loadings, "loadings")});
  }
  return all;
}

void check_apart(const std::vector<JobPaths>& all) {
  const auto place = [](const std::string& path) {
    std::error_code failure;
    const fs::path resolved = fs::weakly_canonical(fs::absolute(path, failure), failure);
    return failure ? fs::path(path) : resolved;
  };
  std::map<fs::path, std::string> read;
  std::map<fs::path, std::string> written;
  for (const JobPaths& paths : all) read.emplace(place(file_behind(paths.input)), paths.input);
  for (const JobPaths& paths : all) {
    for (const std::string& output :
         {paths.output, paths.report, paths.checkpoint, paths.loadings}) {
      if (output.empty()) continue;
      if (read.contains(place(output))) {
        reject(in_file(read[place(output)]),
               "a result would overwrite this input; `output_dir` needs another folder");
      }
      const auto [earlier, is_new] = written.emplace(place(output), paths.input);
      if (is_new) continue;
      reject(in_file(output), "the results of {} and {} would both be written here",
             earlier->second, paths.input);
    }
  }
}

void make_output_folder(const std::string& folder) {
  std::error_code failure;
  fs::create_directories(folder, failure);
  if (failure) reject(in_file(folder), "cannot make this folder: {}", failure.message());
}

JobResult run_or_refuse(const FileJob& job, const JobPaths& paths,
                        const std::function<JobResult(const JobPaths&)>& run) {
  try {
    return run(paths);
  } catch (const InputError& error) {
    *paths.kept_json = {{"error", reworded(job, error.what())}};
    return {{}, paths.input, {}, error};
  }
}

}  // namespace

JobPaths paths_of_one(const FileJob& job) {
  if (job.inputs.size() != 1)
    reject(in_field("inputs"), "there are {}, but there must be one", job.inputs.size());
  return {job.inputs[0], job.output, job.report, job.checkpoint};
}

std::vector<JobResult> for_each_input(const MatrixJob& job, const std::string& loadings,
                                      const Team& team,
                                      const std::function<JobResult(const JobPaths&)>& run) {
  std::vector<JobResult> results;
  if (job.output_dir.empty()) {
    if (job.inputs.size() > 1)
      reject("there are {} inputs, so their results need `output_dir`", job.inputs.size());
    JobPaths paths = paths_of_one(job);
    paths.loadings = loadings;
    results.push_back(run(paths));
    if (job.on_result) job.on_result(results.back());
    return results;
  }
  check_options(job.options);
  std::vector<JobPaths> all = paths_in_folder(job, loadings);
  on_first(team, [&] {
    check_apart(all);
    make_output_folder(job.output_dir);
    if (!job.json.empty()) OutputFile::check(job.json);
  });
  Json objects = Json::array();
  for (JobPaths& paths : all) {
    Json object = Json::object();
    paths.kept_json = &object;
    const JobResult& result = results.emplace_back(run_or_refuse(job, paths, run));
    objects.push_back({{"input", paths.input}});
    objects.back().update(object);
    const bool goes_on = !job.on_result || job.on_result(result);
    if (team.any(!goes_on || result.status == Status::interrupted)) break;
  }
  if (!job.json.empty())
    on_first(team, [&] {
      write_json(job.json, {{"format", result_format}, {"results", objects}});
    });
  return results;
}

std::string reworded(const FileJob& job, std::string text) {
  return job.reword ? job.reword(std::move(text)) : text;
}

}  // namespace svip::detail
