#include "io/jobs/job_run.hpp"

#include <omp.h>

#include "io/matrix_file.hpp"
#include "io/number.hpp"
#include "io/output_file.hpp"
#include "io/result_json.hpp"
#include "methods/settings.hpp"
#include "support/agreement.hpp"

namespace svip::detail {
namespace {

/// With OpenMP's default count made explicit, since the job's own ThreadScope hides it.
Options with_thread_count(Options options) {
  check_options(options);
  if (options.threads == 0) options.threads = omp_get_max_threads();
  return options;
}

void read_parameter(const std::string& text, std::optional<LinearMap>& parameter) {
  if (text.empty()) return;
  const std::optional<double> number = parse_number(text);
  parameter = number ? LinearMap(*number)
                     : read_stored_matrix(text, [](std::size_t, std::size_t) {}).to_map();
}

Report::Facts whole_summary(const Account& account) {
  const Summary& summary = account.summary;
  Report::Facts facts{{"status", std::string(to_string(summary.status))}};
  if (!summary.message.empty()) facts.emplace_back("message", summary.message);
  for (auto& fact : account.all_facts()) facts.push_back(std::move(fact));
  for (const std::string& warning : summary.warnings) facts.emplace_back("warning", warning);
  return facts;
}

}  // namespace

JobRun::JobRun(const FileJob& job, const JobPaths& paths, SaveState save_state, const Team& team)
    : job_(job),
      paths_(paths),
      team_(team),
      save_state_(std::move(save_state)),
      options_(with_thread_count(job.options)),
      files_(job, paths) {
  read_parameter(job.H, options_.parameters.H);
  read_parameter(job.R, options_.parameters.R);
  read_parameter(job.S, options_.parameters.S);
}

Options JobRun::begin() {
  if (job_.on_stage) job_.on_stage(JobStage::solving);
  options_.on_progress = [this](const Progress& progress) { return on_progress(progress); };
  return options_;
}

bool JobRun::on_progress(const Progress& progress) {
  const bool is_news = history_.empty() ||
                       history_.back().residuals.primal != progress.residuals.primal ||
                       history_.back().residuals.dual != progress.residuals.dual;
  if (!paths_.report.empty() && is_news)
    history_.push_back({progress.iteration, progress.residuals});
  if (!paths_.checkpoint.empty() && progress.seconds >= last_saved_ + job_.checkpoint_seconds) {
    last_saved_ = progress.seconds;
    try {
      save_state_(paths_.checkpoint, progress.current());
    } catch (const InputError& error) {
      // A missed checkpoint is no reason to lose the run.
      notify(fmt::format("warning: {}", error.what()));
    }
  }
  return !job_.options.on_progress || job_.options.on_progress(progress);
}

void JobRun::notify(const std::string& text) const {
  if (job_.on_notice) job_.on_notice(reworded(job_, text));
}

void JobRun::end(Summary& summary) {
  if (job_.on_stage) job_.on_stage(JobStage::writing);
  summary.warnings.insert(summary.warnings.begin(), warnings_.begin(), warnings_.end());
  for (std::string& warning : summary.warnings) warning = reworded(job_, warning);
  summary.message = reworded(job_, summary.message);
}

JobResult JobRun::finish(Account account, const Outputs& outputs) {
  if (account.summary.status == Status::interrupted) {
    // First and by itself: Ctrl-C may also have ended the reader of another output.
    const std::string path = files_.state_path();
    save_state_(path, outputs.point());
    notify("interrupted; resume with `warm_start` " + path);
  }
  account.caution = reworded(job_, account.caution);
  write_outputs(account, outputs);
  return {account.summary, paths_.input, account.all_facts()};
}

void JobRun::write_outputs(const Account& account, const Outputs& outputs) const {
  const Status status = account.summary.status;
  // A limit's point is worth having; an interrupt or a failure leaves the old result alone.
  const bool has_point = status != Status::interrupted && status != Status::numerical_failure;
  const bool can_resume = has_point && status != Status::infeasible && status != Status::unbounded;
  // Standard output comes last, because what it has been given cannot be taken back.
  OutputBatch batch;
  if (can_resume && !paths_.checkpoint.empty()) save_state_(paths_.checkpoint, outputs.point());
  if (!paths_.report.empty()) {
    const std::string html =
        account.html(std::filesystem::path(paths_.input).filename().string(), history_);
    on_first(team_, [&] {
      OutputFile file(paths_.report);
      file.write(html);
      file.commit();
    });
  }
  if (has_point && outputs.write_loadings && !paths_.loadings.empty())
    outputs.write_loadings(paths_.loadings);
  if (has_point && outputs.write_result && !paths_.output.empty())
    outputs.write_result(paths_.output, {.summary = whole_summary(account)});
  const Json json = job_.json.empty() ? Json::object() : account.json();
  if (paths_.kept_json != nullptr) *paths_.kept_json = json;
  on_first(team_, [&] {
    if (!job_.json.empty() && paths_.kept_json == nullptr) write_json(job_.json, json);
    batch.commit();
  });
}

}  // namespace svip::detail
