// What before_main.cpp is to an executable, this is to a shared library that holds OpenBLAS itself.
// Its priority is one ahead of any constructor's. Ask for it with -u svip_before_loading.

#include "linalg/blas_buffers.hpp"

extern "C" {
[[gnu::section(".init_array.00100")]] void (*svip_before_loading)() =
    svip::detail::blas::fit_start_to_limit;
}
