#pragma once

#include <string_view>

namespace svip::testing {

/// Reads the bytes with the parser of that folder of seeds/, and checks what it read as a solve
/// would. False if they were refused with an InputError; anything else that goes wrong is a bug.
bool parses(std::string_view parser, std::string_view bytes);

}  // namespace svip::testing
