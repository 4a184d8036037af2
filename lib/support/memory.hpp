#pragma once

#include <new>
#include <string_view>

namespace svip::detail {

/// Memory ran out in a library that reports it by a code. It is no numerical failure.
class OutOfMemory : public std::bad_alloc {
 public:
  /// `message` is a literal, so that throwing allocates nothing.
  explicit OutOfMemory(const char* message) : message_(message) {}
  [[nodiscard]] const char* what() const noexcept override { return message_; }

 private:
  const char* message_;
};

/// The lower of `ulimit -v` and `ulimit -d`, or infinity. They count what is mapped, used or not.
double mapping_limit_bytes();

/// Whether this much more could be mapped now.
bool can_map(double bytes);

/// From here on, this process counts on only its share of the machine's memory.
void share_memory_among(int processes);

/// Physical memory, or this process's limit (control groups or ulimit) where that is lower.
double memory_limit_bytes();

/// Refuses, before it is allocated, something that cannot fit. `what` starts the message.
void require_memory(double bytes, std::string_view what);

}  // namespace svip::detail
