#pragma once

#include "io/input_file.hpp"
#include "svip/semidefinite.hpp"

namespace svip::detail {

/// The sparse SDPA format.
SemidefiniteProgram read_sdpa_file(InputFile& file);

}  // namespace svip::detail
