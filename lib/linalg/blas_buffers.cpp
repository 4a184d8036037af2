#include "linalg/blas_buffers.hpp"

#include <cblas.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "support/memory.hpp"

// OpenBLAS exports these without declaring them. Weak, so that a build that hides them still links.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
[[gnu::weak]] extern int blas_cpu_number;
[[gnu::weak]] extern int blas_num_threads;
[[gnu::weak]] extern int blas_server_avail;
[[gnu::weak]] void* blas_memory_alloc(int position);
[[gnu::weak]] void blas_memory_free(void* buffer);
[[gnu::weak]] int blas_thread_shutdown_();
}
// NOLINTEND(readability-identifier-naming)

namespace svip::detail::blas {
namespace {

/// The pool never shrinks, so it has at least this many.
int mapped_buffers = 0;
bool started_empty = false;

bool has_room_for(int buffers) {
  constexpr double spare_bytes = 4e6;  // for other libraries' small allocations, often unchecked
  return buffers <= 0 || can_map(buffers * buffer_bytes + spare_bytes);
}

/// The other builds have threads of their own, which keep their buffers.
bool has_openmp_pool() {
  return openblas_get_parallel() == OPENBLAS_OPENMP && blas_memory_alloc != nullptr &&
         blas_memory_free != nullptr && blas_thread_shutdown_ != nullptr;
}

}  // namespace

void fit_start_to_limit() {
  if (std::isinf(mapping_limit_bytes()) || !has_openmp_pool() || &blas_cpu_number == nullptr ||
      &blas_num_threads == nullptr || &blas_server_avail == nullptr) {
    return;
  }
  blas_cpu_number = blas_num_threads = 1;
  started_empty = !has_room_for(1);
  if (started_empty) blas_server_avail = 1;  // so that its initialiser maps nothing
}

int most_threads() {
  static const int most = [] {
    constexpr std::string_view key = "MAX_THREADS=";
    const char* found = std::strstr(openblas_get_config(), key.data());
    return found != nullptr ? std::atoi(found + key.size()) : INT_MAX;
  }();
  return most;
}

void set_threads(int threads) {
  if (has_openmp_pool() && openblas_get_num_threads() != threads) openblas_set_num_threads(threads);
}

bool reserve_buffers(int threads, int callers, int busy) {
  if (!has_openmp_pool()) return true;
  // The pool of every build has places for 50 buffers.
  std::array<void*, 50> taken{};
  callers = std::min<int>(callers, taken.size());
  if (!started_empty) mapped_buffers = std::max(mapped_buffers, openblas_get_num_threads());
  int held = threads > 1 ? threads : openblas_get_num_threads();
  // Rather than take over an eighth of the room that is left, borrow the idle threads' buffers.
  if (threads == 1 && !has_room_for(8 * (held + callers - mapped_buffers))) held = 0;
  const int needed = held + callers;
  const bool grows = needed > mapped_buffers;
  // While ours are taken, each busy caller may map one more.
  if (grows && !has_room_for(needed + busy - mapped_buffers)) return false;

  if (held > 0) {
    openblas_set_num_threads(held);
  } else {
    blas_thread_shutdown_();  // as at a fork; the threads take them back when they next run
  }
  if (!grows) return true;
  std::generate_n(taken.begin(), callers, [] { return blas_memory_alloc(0); });
  std::for_each_n(taken.begin(), callers, blas_memory_free);
  mapped_buffers = needed;
  return true;
}

}  // namespace svip::detail::blas
