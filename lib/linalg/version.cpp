#include "svip/version.hpp"

#include <cblas.h>
#include <dlfcn.h>
#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <filesystem>

/// Under another name, so that it meets no other prototype.
extern "C" void linked_dsyevd() __asm__("dsyevd_");

namespace svip {

std::string version() {
  return SVIP_VERSION;
}

std::string blas_description() {
  const int parallel = openblas_get_parallel();
  const char* threading = parallel == OPENBLAS_OPENMP   ? "OpenMP"
                          : parallel == OPENBLAS_THREAD ? "pthreads (the OpenMP build is faster)"
                                                        : "none (the OpenMP build is faster)";
  // Ask where the routine itself resolves: another BLAS may have been loaded ahead of OpenBLAS.
  Dl_info symbol{};
  std::string file = "linked statically";
  if (dladdr(reinterpret_cast<void*>(&linked_dsyevd), &symbol) != 0) {
    std::error_code ignored;
    file = std::filesystem::weakly_canonical(symbol.dli_fname, ignored).string();
  }
  // The OpenMP build follows OpenMP's count at its next call.
  const int threads = parallel == OPENBLAS_OPENMP
                          ? std::min(omp_get_max_threads(), omp_get_thread_limit())
                          : openblas_get_num_threads();
  return fmt::format("BLAS: {}\nthreading: {}, {} threads\nkernel: {}\ndsyevd from: {}",
                     openblas_get_config(), threading, threads, openblas_get_corename(), file);
}

}  // namespace svip
