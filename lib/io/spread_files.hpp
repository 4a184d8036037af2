#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "io/side_table.hpp"
#include "linalg/layout.hpp"
#include "models/calibration/statement.hpp"

/// A calibration's files for a team of any size. Every call is collective, and square matrices are
/// each process's own columns. Plain .npy and state files are read and written in parallel; all
/// else passes whole through the first process, which alone has the labels and the warnings.
namespace svip::detail {

/// Own columns of a square matrix that the first process holds; anything else goes to all.
arma::mat dealt_out(const Backend& backend, arma::mat whole);
/// The same, but a single weight is a vector.
arma::mat dealt_weights(const Layout& layout, arma::mat whole);

/// `check` sees a table that is read whole. `opened` is null, or the file, still unread.
Table read_spread_table(const Backend& backend, const std::filesystem::path& path,
                        InputFile* opened, const TableOptions& options,
                        std::vector<std::string>& warnings,
                        const std::function<void(const Table&, const InputFile&)>& check);

/// `main` has `layout`'s order as its count of rows. On several processes a vector comes as a row.
arma::mat read_spread_side_table(const Layout& layout, const std::filesystem::path& path,
                                 SideRole role, const Table& main, const TableOptions& options,
                                 std::vector<std::string>& warnings);

/// From a saved state or an earlier result.
CalibrationPoint read_spread_start(const Layout& layout, const std::filesystem::path& path,
                                   const Table& main, const TableOptions& options,
                                   std::vector<std::string>& warnings);

/// Throws InputError if that output would have to pass through a process that cannot hold it.
void check_spread_output(const Layout& layout, const std::filesystem::path& path, bool is_state);

/// Result minus symmetrised input, for whole matrices. It is NaN where the input was missing.
arma::mat changes_from(const arma::mat& input, const arma::mat& result);

/// The statement's result, which must be symmetric, with its changes if the format shows them.
void write_spread_result(const calibration::Statement& statement, const std::filesystem::path& path,
                         const arma::mat& own, const Table& labels, Presentation shown);

void write_spread_state(const Layout& layout, const std::filesystem::path& path,
                        const CalibrationPoint& own);

}  // namespace svip::detail
