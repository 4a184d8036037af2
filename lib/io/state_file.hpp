#pragma once

#include <filesystem>

#include "io/input_file.hpp"
#include "svip/sparse_calibration.hpp"

/// A calibration's warm start: the line "svip state 1 N", then the lower triangles of the matrix
/// and of the multiplier, column by column, as little-endian doubles.
///
/// A sparse one has the line "svip state 2 N ENTRIES RANK". Then come the entries of the lower
/// triangle, each a 32-bit row and column from 0 and a double, and the N x RANK factor by columns.
namespace svip::detail {

inline constexpr std::string_view state_signature = "svip state ";

std::string state_header(std::size_t n);
/// Throws InputError unless the file is of version 1, and for `n` variables.
std::size_t state_header_size(const InputFile& file, std::size_t n);

bool is_state_file(const InputFile& file);
bool is_sparse_state_file(const InputFile& file);
/// The file must be for `n` variables. The first takes either version.
CalibrationPoint read_state(InputFile& file, std::size_t n);
SparseCalibrationPoint read_sparse_state(InputFile& file, std::size_t n);
void write_sparse_state(const std::filesystem::path& path, const SparseCalibrationPoint& point);
void write_state(const std::filesystem::path& path, const CalibrationPoint& point);

}  // namespace svip::detail
