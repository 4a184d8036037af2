#pragma once

#include <string_view>

namespace svip::detail {

/// Physical memory, or this process's limit (control group or address space) where that is lower.
double memory_limit_bytes();

/// Refuses, before it is allocated, something that cannot fit. `what` starts the message.
void require_memory(double bytes, std::string_view what);

}  // namespace svip::detail
