#pragma once

#include <string>
#include <vector>

#include "io/input_file.hpp"
#include "svip/quadratic.hpp"

namespace svip::detail {

/// Fixed and free MPS, with the QUADOBJ and QMATRIX sections of QPS.
QuadraticProgram read_mps_file(InputFile& file, std::vector<std::string>& warnings);

}  // namespace svip::detail
