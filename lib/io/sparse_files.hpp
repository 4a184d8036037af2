#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/input_file.hpp"
#include "io/side_table.hpp"
#include "svip/sparse_calibration.hpp"

/// The files of a calibration whose matrix stays sparse.
namespace svip::detail {

/// Whether it is in Matrix Market's coordinate form. It reads nothing.
bool is_coordinate_file(const InputFile& file);

/// A square coordinate file. One that lists a single triangle is mirrored.
arma::sp_mat read_sparse_symmetric(InputFile& file, std::vector<std::string>& warnings);

/// read_side_table for a sparse main matrix. A coordinate file stays sparse.
arma::sp_mat read_sparse_side_table(InputFile& file, SideRole role, const arma::sp_mat& main,
                                    const TableOptions& options,
                                    std::vector<std::string>& warnings);

/// From a saved state of either kind, or an earlier result.
SparseCalibrationPoint read_sparse_start(InputFile& file, const arma::sp_mat& main,
                                         const TableOptions& options,
                                         std::vector<std::string>& warnings);

bool names_dense_format(const std::filesystem::path& path);

/// Throws InputError if the path names a dense format, and a matrix of this order is too large.
void check_sparse_output(const std::filesystem::path& path, std::size_t order);

/// In symmetric coordinate form, unless the extension names a dense format.
void write_sparse_symmetric(const std::filesystem::path& path, const arma::sp_mat& matrix,
                            const Presentation& shown = {});

}  // namespace svip::detail
