#include "cli/job.hpp"

#include <omp.h>
#include <unistd.h>

#include "cli/signals.hpp"
#include "io/matrix_file.hpp"
#include "io/number.hpp"
#include "io/output_file.hpp"
#include "io/result_json.hpp"
#include "methods/settings.hpp"
#include "support/agreement.hpp"

namespace svip::cli {
namespace {

using detail::report::Rows;

int exit_code(Status status) {
  if (status == Status::solved) return 0;
  if (status == Status::interrupted) return exit_interrupted;
  return status == Status::infeasible || status == Status::unbounded ? 3 : 1;
}

/// With OpenMP's default count made explicit, since the job's own ThreadScope hides it.
Options checked(Options options) {
  detail::check_options(options);
  if (options.threads == 0) options.threads = omp_get_max_threads();
  return options;
}

std::optional<LinearMap> parameter(const std::string& text) {
  if (text.empty()) return std::nullopt;
  if (const std::optional<double> number = detail::parse_number(text)) return LinearMap(*number);
  return detail::read_stored_matrix(text, [](std::size_t, std::size_t) {}).to_map();
}

std::string describe(const Residuals& residuals) {
  return fmt::format("primal {:.1e}, dual {:.1e}{}", residuals.primal, residuals.dual,
                     residuals.gap ? fmt::format(", gap {:.1e}", *residuals.gap) : "");
}

void add_run_facts(const Summary& summary, Rows& facts) {
  if (summary.residuals.primal < detail::infinity)
    facts.push_back({"residuals", describe(summary.residuals)});
  facts.push_back(
      {"run", fmt::format("{}, {} iteration{}, {:.3g} s", summary.method, summary.iterations,
                          summary.iterations == 1 ? "" : "s", summary.seconds)});
}

}  // namespace

Job::Job(const SolveFlags& flags, SaveState save_state, const detail::Team& team)
    : flags_(flags),
      team_(team),
      save_state_(std::move(save_state)),
      options_(checked(flags.options)),
      files_(flags),
      shows_progress_(!flags.quiet && isatty(STDERR_FILENO) != 0) {
  options_.parameters.H = parameter(flags.H);
  options_.parameters.R = parameter(flags.R);
  options_.parameters.S = parameter(flags.S);
}

Options Job::begin() {
  defer_stop_signals();
  options_.on_progress = [this](const Progress& progress) { return on_progress(progress); };
  return options_;
}

bool Job::on_progress(const Progress& progress) {
  const bool is_news = history_.empty() ||
                       history_.back().residuals.primal != progress.residuals.primal ||
                       history_.back().residuals.dual != progress.residuals.dual;
  if (!flags_.report.empty() && is_news) {
    history_.push_back({static_cast<double>(progress.iteration), progress.residuals});
  }
  if (shows_progress_ && progress.seconds >= last_shown_ + 0.1) {
    last_shown_ = progress.seconds;
    say("\r\033[Kiteration {}: {} ({:.1f} s)", progress.iteration, describe(progress.residuals),
        progress.seconds);
  }
  if (!flags_.checkpoint.empty() &&
      progress.seconds >= last_saved_ + flags_.checkpoint_seconds.value_or(60.0)) {
    last_saved_ = progress.seconds;
    try {
      save_state_(flags_.checkpoint, progress.current());
    } catch (const InputError& error) {
      // A missed checkpoint is no reason to lose the run.
      say("svip: warning: {}\n", error.what());
    }
  }
  return !stop_requested();
}

int Job::finish(const Summary& summary, const Outputs& outputs) {
  if (last_shown_ > 0.0) say("\r\033[K");
  if (summary.status == Status::interrupted) {
    // First and by itself: Ctrl-C may also have ended the reader of another output.
    const std::string path = files_.state_path();
    save_state_(path, outputs.point());
    say("svip: interrupted; resume with --warm-start {}\n", path);
  }
  Rows facts = outputs.facts;
  add_run_facts(summary, facts);
  write_outputs(summary, outputs, facts);
  print_summary(summary, facts);
  return exit_code(summary.status);
}

void Job::write_outputs(const Summary& summary, const Outputs& outputs, const Rows& facts) const {
  // A limit's point is worth having; an interrupt or a failure leaves the old result alone.
  const bool has_point =
      summary.status != Status::interrupted && summary.status != Status::numerical_failure;
  const bool can_resume = has_point && exit_code(summary.status) != exit_code(Status::infeasible);
  // Standard output comes last, because what it has been given cannot be taken back.
  detail::OutputBatch batch;
  if (can_resume && !flags_.checkpoint.empty()) save_state_(flags_.checkpoint, outputs.point());
  if (!flags_.report.empty()) {
    detail::report::Page page(std::filesystem::path(flags_.input).filename().string(), summary,
                              facts);
    outputs.add_figures(page);
    page.add_run(summary, history_);
    on_first(team_, [&] { page.write(flags_.report); });
  }
  if (has_point && outputs.write_result && (!flags_.output.empty() || !flags_.json)) {
    outputs.write_result(flags_.output.empty() ? "-" : flags_.output);
  }
  const detail::Json json = flags_.json ? outputs.json() : detail::Json();
  on_first(team_, [&] {
    if (flags_.json) detail::write_json("-", json);
    batch.commit();
  });
}

void Job::print_summary(const Summary& summary, const Rows& facts) const {
  for (const std::string& warning : summary.warnings) say("svip: warning: {}\n", warning);
  if (flags_.quiet && summary.status == Status::solved) return;
  say("{}{}{}\n", to_string(summary.status), summary.message.empty() ? "" : ": ", summary.message);
  if (flags_.quiet) return;
  for (const auto& fact : facts) say("  {:<21}{}\n", fact[0], fact[1]);
}

}  // namespace svip::cli
