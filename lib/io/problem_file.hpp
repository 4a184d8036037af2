#pragma once

#include <filesystem>

#include "io/input_file.hpp"
#include "svip/problem.hpp"

namespace svip::detail {

inline constexpr std::size_t problem_format = 1;

/// The JSON problem file. Paths in it are relative to `folder`.
Problem read_problem_file(InputFile& file, const std::filesystem::path& folder);

}  // namespace svip::detail
