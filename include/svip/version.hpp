#pragma once

#include <string>

namespace svip {

/// The release, as "major.minor.patch".
[[nodiscard]] std::string version();

/// The BLAS this process has loaded: its version, threading, kernel and file.
[[nodiscard]] std::string blas_description();

}  // namespace svip
