#include "support/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <limits>

#include "support/control_group.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

int sharing_processes = 1;

}  // namespace

double mapping_limit_bytes() {
  double bytes = std::numeric_limits<double>::infinity();
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
  }
  return bytes;
}

bool can_map(double bytes) {
  const auto size = static_cast<std::size_t>(bytes);
  void* trial = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return trial != MAP_FAILED && munmap(trial, size) == 0;
}

void share_memory_among(int processes) {
  sharing_processes = processes;
}

double memory_limit_bytes() {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::min(std::min(physical, control_group_memory_bytes()) / sharing_processes,
                  mapping_limit_bytes());
}

void require_memory(double bytes, std::string_view what) {
  constexpr double always_fits = 32e6;  // spares small calls the file reads
  if (bytes <= always_fits) return;
  const double limit = memory_limit_bytes();
  if (bytes > limit) {
    reject("{} needs about {:.3g} GB of memory, and {:.3g} GB is available", what, bytes / 1e9,
           limit / 1e9);
  }
}

}  // namespace svip::detail
