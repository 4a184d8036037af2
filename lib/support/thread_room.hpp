#pragma once

#include <cstddef>

namespace svip::detail {

/// The stack of an OpenMP thread: OMP_STACKSIZE, or else the default, which follows `ulimit -s`.
std::size_t thread_stack_bytes();

/// How many more such threads, up to `wanted`, can exist at once. It finds out by creating them.
int creatable_threads(int wanted);

}  // namespace svip::detail
