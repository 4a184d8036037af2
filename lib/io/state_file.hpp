#pragma once

#include <filesystem>

#include "io/input_file.hpp"
#include "svip/calibrate.hpp"

/// A calibration's warm start: the line "svip state 1 N", then the lower triangles of the matrix
/// and of the multiplier, column by column, as little-endian doubles.
namespace svip::detail {

inline constexpr std::string_view state_signature = "svip state ";

std::string state_header(std::size_t n);
/// Throws InputError unless the file is of our version, and for `n` variables.
std::size_t state_header_size(const InputFile& file, std::size_t n);

bool is_state_file(const InputFile& file);
/// The file must be for `n` variables.
CalibrationPoint read_state(InputFile& file, std::size_t n);
void write_state(const std::filesystem::path& path, const CalibrationPoint& point);

}  // namespace svip::detail
