#include "support/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "support/errors.hpp"

namespace svip::detail {

double memory_limit_bytes() {
  double limit =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char* file :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    double group_limit = 0.0;
    if (std::ifstream(file) >> group_limit) limit = std::min(limit, group_limit);
  }
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY) {
    limit = std::min(limit, static_cast<double>(address_space.rlim_cur));
  }
  return limit;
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
