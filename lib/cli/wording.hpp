#pragma once

#include <string>

#include "svip/error.hpp"

/// The library quotes its settings in backticks; here they become the command's flags.
namespace svip::cli {

std::string with_flags(std::string text);

/// The message, and the flags that may settle it.
std::string with_advice(const InputError& error);

}  // namespace svip::cli
