#include "cli/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <ctime>

namespace svip::cli {
namespace {

std::atomic<bool> is_deferring = false;
std::atomic<bool> has_stop_request = false;
timer_t reminder;
bool has_reminder = false;

/// Without SA_RESTART, so that a call that is waiting fails.
void handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  sigaction(signal, &action, nullptr);
}

void on_stop(int /*signal*/) {
  if (!is_deferring) _exit(exit_interrupted);
  if (has_stop_request.exchange(true) || !has_reminder) return;
  // A wait may begin after this signal has passed, so others follow it. A reader that keeps up is
  // not cut off: a write that has made progress does not fail.
  constexpr timespec quarter_second{.tv_sec = 0, .tv_nsec = 250'000'000};
  constexpr itimerspec repeating{.it_interval = quarter_second, .it_value = quarter_second};
  handle(SIGALRM, [](int) {});
  timer_settime(reminder, 0, &repeating, nullptr);
}

void mask_broken_pipe(int how) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGPIPE);
  pthread_sigmask(how, &signals, nullptr);
}

}  // namespace

void catch_signals() {
  // A file-size limit and a pipe with no reader then show as failed writes, which are cleaned up.
  handle(SIGXFSZ, SIG_IGN);
  mask_broken_pipe(SIG_BLOCK);
  has_reminder = timer_create(CLOCK_MONOTONIC, nullptr, &reminder) == 0;
  handle(SIGTERM, on_stop);
  handle(SIGINT, on_stop);
}

void defer_stop_signals() {
  is_deferring = true;
}

bool stop_requested() {
  return has_stop_request;
}

void deliver_broken_pipe() {
  mask_broken_pipe(SIG_UNBLOCK);
}

}  // namespace svip::cli
