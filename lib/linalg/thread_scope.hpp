#pragma once

#include <cstddef>

namespace svip::detail {

/// Below this many entries a pass is over before a second thread has woken.
inline constexpr std::size_t parallel_threshold = 20'000;
inline constexpr int max_threads = 256;

/// Sets the thread count of our loops and of OpenBLAS, for the calling thread, until it ends.
///
/// OpenBLAS waits for ever for a thread or a buffer that it does not get, and OpenMP ends the
/// process if it cannot create a thread. So the count is cut to what the process can really have.
class ThreadScope {
 public:
  /// `threads` is 0 for OpenMP's default; `entries` is the size of the problem's data. Throws
  /// OutOfMemory if there is no room even for one thread.
  ThreadScope(int threads, std::size_t entries);
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;
  ~ThreadScope();

 private:
  void restore_settings() const;

  int previous_threads_;
  int previous_dynamic_;
  int threads_ = 1;
  /// Threads that may call the BLAS, beyond those of the scopes around this one.
  int new_callers_ = 0;
};

}  // namespace svip::detail
