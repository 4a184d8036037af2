#pragma once

#include <array>
#include <string_view>

namespace svip::testing {

inline constexpr std::array<std::string_view, 7> parser_names{
    "csv", "matrix_market", "npy", "problem", "mps", "sdpa", "state"};

/// Reads the bytes with the named parser, and checks what it read as a solve would. False if they
/// were refused with an InputError; anything else that goes wrong is a bug.
bool parses(std::string_view parser, std::string_view bytes);

}  // namespace svip::testing
