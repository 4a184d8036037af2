// OpenBLAS maps buffers in its initialiser, and only .preinit_array runs before that. A shared
// library may not have one, so nothing refers to this file: executables ask for it by the linker's
// option -u svip_before_main.

#include "linalg/blas_buffers.hpp"

extern "C" {
[[gnu::section(".preinit_array")]] void (*svip_before_main)() =
    svip::detail::blas::fit_start_to_limit;
}
