#pragma once

#include <filesystem>

#include "io/table.hpp"

namespace svip::detail {

/// Throws InputError if a sheet has no room for a table of that size, with those labels.
void check_sheet_size(const std::filesystem::path& path, std::size_t rows, std::size_t columns,
                      const Table& labels);

/// The bytes of an .xlsx file with the values on its first sheet, then any changes and summary.
/// `path` is where it is to go.
std::string workbook_bytes(const std::filesystem::path& path, const arma::mat& values,
                           const Table& labels, const Presentation& presentation);

}  // namespace svip::detail
