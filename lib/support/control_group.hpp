#pragma once

#include <filesystem>

namespace svip::detail {

/// The lowest memory limit on this process's control group or an ancestor of it, in version 1 or 2;
/// infinity if there is none. `root` holds proc/ and sys/.
double control_group_memory_bytes(const std::filesystem::path& root = "/");

}  // namespace svip::detail
