#include "support/deadline.hpp"

#include <utility>

namespace svip::detail {
namespace {

constinit thread_local Deadline deadline_of_thread;

}  // namespace

Deadline::Deadline(std::optional<Seconds> limit, Seconds spent) {
  if (limit) end_ = std::chrono::steady_clock::now() + (*limit - spent);
}

Deadline Deadline::current() {
  return deadline_of_thread;
}

bool Deadline::leaves(Seconds time) const {
  return !end_ || std::chrono::steady_clock::now() + time < *end_;
}

DeadlineScope::DeadlineScope(Deadline deadline)
    : outer_(std::exchange(deadline_of_thread, deadline)) {}

DeadlineScope::~DeadlineScope() {
  deadline_of_thread = outer_;
}

}  // namespace svip::detail
