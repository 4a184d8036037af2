#pragma once

/// OpenBLAS keeps a pool of large buffers: one for each of its threads, and one for each call under
/// way. It maps them when it first needs them, and if that fails it tries again for ever. So under
/// a limit on mappings they are mapped in advance, while a failure can still be reported.
namespace svip::detail::blas {

/// Their size on x86-64, which is the largest, and a page to spare.
inline constexpr double buffer_bytes = (128 << 20) + 4096;

/// Call before OpenBLAS is initialised. Under a limit, it then starts with one buffer and not one
/// for each processor, or with none if even one does not fit.
void fit_start_to_limit();

/// The most threads that this build of OpenBLAS runs. It lowers OpenMP's count to that.
int most_threads();

/// Gives OpenBLAS `threads` threads. No call with several threads may be under way.
void set_threads(int threads);

/// Makes the pool large enough for `threads` threads and `callers` simultaneous calls, of which
/// `busy` may be under way; false if there is no room. `threads` may differ from the count in use
/// only as for set_threads. Calls to these functions must not overlap.
bool reserve_buffers(int threads, int callers, int busy);

}  // namespace svip::detail::blas
