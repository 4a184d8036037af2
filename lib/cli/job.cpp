#include "cli/job.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

#include "io/matrix_file.hpp"
#include "io/number.hpp"
#include "methods/settings.hpp"

namespace svip::cli {
namespace {

using detail::report::Rows;

std::atomic<bool> stop_requested = false;

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { stop_requested = true; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGTERM, &action, nullptr);
  sigaction(SIGINT, &action, nullptr);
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

/// Two outputs on one path would lose one of them; only the result may replace the input.
void check_distinct(const SolveFlags& flags) {
  const auto same = [](const std::string& left, const std::string& right) {
    std::error_code ignored;
    const auto resolved = [&](const std::string& path) {
      return std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
    };
    return !left.empty() && !right.empty() && left != "-" && resolved(left) == resolved(right);
  };
  for (const std::string* extra : {&flags.report, &flags.checkpoint}) {
    if (same(*extra, flags.input) || same(*extra, flags.output) ||
        same(flags.report, flags.checkpoint)) {
      detail::reject("{}: the input, the output, --report and --checkpoint need different files",
                     *extra);
    }
  }
  if (flags.json && flags.output == "-")
    detail::reject("--json and -o - both need standard output");
}

}  // namespace

Job::Job(const SolveFlags& flags, SaveState save_state)
    : flags_(flags),
      save_state_(std::move(save_state)),
      options_(flags.options),
      shows_progress_(!flags.quiet && isatty(STDERR_FILENO) != 0) {
  detail::check_options(options_);
  options_.parameters.H = parameter(flags.H);
  options_.parameters.R = parameter(flags.R);
  options_.parameters.S = parameter(flags.S);
  check_distinct(flags);
  for (const std::string* path : {&flags.output, &flags.report, &flags.checkpoint}) {
    if (!path->empty()) detail::OutputFile::check(*path);
  }
}

Options Job::begin() {
  catch_stop_signals();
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
    fmt::print(stderr, "\r\033[Kiteration {}: {} ({:.1f} s)", progress.iteration,
               describe(progress.residuals), progress.seconds);
  }
  if (!flags_.checkpoint.empty() &&
      progress.seconds >= last_saved_ + flags_.checkpoint_seconds.value_or(60.0)) {
    last_saved_ = progress.seconds;
    try {
      save_state_(flags_.checkpoint, progress.current());
    } catch (const InputError& error) {
      // A missed checkpoint is no reason to lose the run.
      fmt::print(stderr, "svip: warning: {}\n", error.what());
    }
  }
  return !stop_requested;
}

void Job::end(const Summary& summary, const std::function<std::any()>& point) {
  if (last_shown_ > 0.0) fmt::print(stderr, "\r\033[K");
  const bool interrupted = summary.status == Status::interrupted;
  const bool can_resume = exit_code(summary.status) != exit_code(Status::infeasible) &&
                          summary.status != Status::numerical_failure;
  if (!can_resume || (flags_.checkpoint.empty() && !interrupted)) return;
  const bool names_file =
      !flags_.output.empty() && flags_.output != "-" && !flags_.output.starts_with("/dev/");
  const std::string path = !flags_.checkpoint.empty() ? flags_.checkpoint
                           : names_file               ? flags_.output + ".state"
                                                      : "svip.state";
  save_state_(path, point());
  if (interrupted) fmt::print(stderr, "svip: interrupted; resume with --warm-start {}\n", path);
}

void Job::print_summary(const Summary& summary, const Rows& facts) const {
  for (const std::string& warning : summary.warnings)
    fmt::print(stderr, "svip: warning: {}\n", warning);
  if (flags_.quiet && summary.status == Status::solved) return;
  fmt::print(stderr, "{}{}{}\n", to_string(summary.status), summary.message.empty() ? "" : ": ",
             summary.message);
  if (flags_.quiet) return;
  Rows all = facts;
  add_run_facts(summary, all);
  for (const auto& fact : all) fmt::print(stderr, "  {:<21}{}\n", fact[0], fact[1]);
}

detail::report::Page Job::page(const Summary& summary, Rows facts) const {
  add_run_facts(summary, facts);
  return {std::filesystem::path(flags_.input).filename().string(), summary, facts};
}

int exit_code(Status status) {
  if (status == Status::solved) return 0;
  if (status == Status::interrupted) return 130;
  return status == Status::infeasible || status == Status::unbounded ? 3 : 1;
}

}  // namespace svip::cli
