#include "linalg/thread_scope.hpp"

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "linalg/blas_buffers.hpp"
#include "support/memory.hpp"
#include "support/thread_room.hpp"

namespace svip::detail {
namespace {

/// What the scopes of all threads have been given.
struct Grants {
  std::mutex mutex;
  int callers = 0;
  /// Scopes with several threads, and the count that they share. OpenBLAS has one count for the
  /// process, and changing it takes buffers and threads away from the calls under way.
  int teams = 0;
  int team_size = 1;
};

constinit Grants grants;
/// This thread's part of grants.callers.
thread_local int own_callers = 0;
/// The largest team that this thread has started. OpenMP keeps its workers.
thread_local int started_team = 1;

/// A child inherits OpenMP's list of workers but not the workers, and would wait for them. So they
/// are dismissed before a fork, and each process starts its own when it next needs them.
void before_fork() {
  if (omp_pause_resource_all(omp_pause_soft) == 0) started_team = 1;
  grants.mutex.lock();
}

void after_fork_in_child() {
  // A team that was inside OpenBLAS has left it locked against any other.
  if (grants.teams > 0) grants.team_size = 1;
  grants.callers = own_callers;
  grants.mutex.unlock();
}

[[maybe_unused]] const int fork_handlers = pthread_atfork(
    before_fork, [] { grants.mutex.unlock(); }, after_fork_in_child);

/// Further threads may take a quarter of a limit on mappings; the rest is for the problem.
int threads_within(double limit, int wanted) {
  if (wanted == 1 || std::isinf(limit)) return wanted;
  constexpr double heap_bytes = 64 << 20;  // what glibc maps for each thread that allocates
  const double each =
      2.0 * blas::buffer_bytes + heap_bytes + static_cast<double>(thread_stack_bytes());
  return static_cast<int>(std::min<double>(wanted, 1.0 + limit / 4.0 / each));
}

/// Starts a team of at most `wanted` threads, and returns its size.
int start_team(int wanted) {
  if (wanted > started_team) {
    // Room for each worker twice: OpenMP replaces workers without waiting for the old ones to end.
    const int workers = started_team - 1;
    const int room = workers + creatable_threads(2 * (wanted - 1) - workers);
    wanted = std::max(started_team, 1 + room / 2);
  }
  if (wanted == 1) return 1;
  int size = 1;
#pragma omp parallel num_threads(wanted)
  if (omp_get_thread_num() == 0) size = omp_get_num_threads();
  started_team = std::max(started_team, size);
  return size;
}

/// The most threads, up to `wanted`, that can run beside the other scopes.
int grant_threads(int wanted) {
  const bool joins = grants.teams > 0;
  const double limit = mapping_limit_bytes();
  const auto has_buffers = [&](int threads) {
    const int busy = grants.callers - own_callers;
    return std::isinf(limit) || blas::reserve_buffers(joins ? grants.team_size : threads,
                                                      busy + std::max(own_callers, threads), busy);
  };
  int threads = threads_within(limit, joins ? std::min(wanted, grants.team_size) : wanted);
  threads = start_team(threads);
  if (joins && threads != grants.team_size) threads = 1;
  if (threads > 1 && has_buffers(threads)) return threads;
  if (has_buffers(1)) return 1;
  throw OutOfMemory(
      "not enough memory: OpenBLAS maps 128 MB for each solve under way, and the limit (ulimit -v "
      "or -d) leaves less");
}

}  // namespace

ThreadScope::ThreadScope(int threads, std::size_t entries)
    : previous_threads_(omp_get_max_threads()), previous_dynamic_(omp_get_dynamic()) {
  // Inside the caller's own parallel region, the threads are already at work.
  const bool is_serial = entries < parallel_threshold || omp_get_level() > 0;
  const int asked = threads > 0 ? threads : previous_threads_;
  const int wanted = is_serial ? 1 : std::min({asked, max_threads, blas::most_threads()});
  const std::lock_guard lock(grants.mutex);
  omp_set_dynamic(0);
  try {
    threads_ = grant_threads(wanted);
  } catch (...) {
    restore_settings();
    throw;
  }
  if (threads_ > 1 && grants.teams++ == 0) {
    grants.team_size = threads_;
    blas::set_threads(threads_);
  }
  omp_set_num_threads(threads_);
  new_callers_ = std::max(threads_ - own_callers, 0);
  own_callers += new_callers_;
  grants.callers += new_callers_;
}

ThreadScope::~ThreadScope() {
  restore_settings();
  const std::lock_guard lock(grants.mutex);
  if (threads_ > 1) --grants.teams;
  own_callers -= new_callers_;
  grants.callers -= new_callers_;
}

void ThreadScope::restore_settings() const {
  omp_set_num_threads(previous_threads_);
  omp_set_dynamic(previous_dynamic_);
}

}  // namespace svip::detail
