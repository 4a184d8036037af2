#include "cli/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>

#include "cli/signals.hpp"
#include "cli/wording.hpp"

namespace svip::cli {

Console::Console(bool tells, bool is_quiet)
    : tells_(tells),
      is_quiet_(is_quiet),
      shows_progress_(!is_quiet && isatty(STDERR_FILENO) != 0) {}

void Console::follow(FileJob& job, bool names_inputs) {
  job.reword = with_flags;
  job.on_stage = [this](JobStage) {
    defer_stop_signals();
    clear_progress();
  };
  job.on_notice = [this](const std::string& text) { say("svip: " + text + "\n"); };
  job.options.on_progress = [this](const Progress& progress) {
    show_progress(progress);
    return !stop_requested();
  };
  job.on_result = [this, names_inputs](const JobResult& result) {
    show_result(result, names_inputs ? result.input + ": " : "");
    return !stop_requested();
  };
}

/// A log that cannot be written is no reason to fail.
void Console::say(const std::string& text) const {
  if (tells_) static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr));
}

void Console::show_progress(const Progress& progress) {
  if (!shows_progress_ || progress.seconds < last_shown_ + 0.1) return;
  last_shown_ = progress.seconds;
  const Residuals& residuals = progress.residuals;
  say(fmt::format("\r\033[Kiteration {}: primal {:.1e}, dual {:.1e}{} ({:.1f} s)",
                  progress.iteration, residuals.primal, residuals.dual,
                  residuals.gap ? fmt::format(", gap {:.1e}", *residuals.gap) : "",
                  progress.seconds));
}

void Console::clear_progress() {
  if (last_shown_ > 0.0) say("\r\033[K");
  last_shown_ = 0.0;
}

void Console::show_result(const JobResult& result, const std::string& prefix) const {
  const auto tell = [&](const char* kind, const std::string& text) {
    say(fmt::format("svip: {}: {}{}\n", kind, text.starts_with(prefix) ? "" : prefix, text));
  };
  if (result.error) return tell("error", with_advice(*result.error));
  for (const std::string& warning : result.warnings) tell("warning", warning);
  if (is_quiet_ && result.status == Status::solved) return;
  say(fmt::format("{}{}{}{}\n", prefix, to_string(result.status),
                  result.message.empty() ? "" : ": ", result.message));
  if (is_quiet_) return;
  for (const auto& [name, value] : result.facts) say(fmt::format("  {:<21}{}\n", name, value));
}

}  // namespace svip::cli
