#pragma once

#include <filesystem>
#include <span>

#include "io/table.hpp"

namespace svip::detail {

/// The rows and columns of labels that stand before a table's entries, as in delimited text.
struct LabelBands {
  LabelBands(const Table& labels, std::size_t columns);

  std::size_t left = 0;
  std::size_t top = 0;
  bool has_column_levels = false;
};

/// A sheet that is to hold a table.
struct SheetPlan {
  std::string_view name;
  const arma::mat& values;
  std::optional<int> decimals{};
  /// Its entries are differences: they are coloured, and unknown ones are left blank.
  bool shows_changes = false;
};

/// An .xlsx file from libxlsxwriter with all but the entries: labels, formats, panes, colours and
/// the summary. Each row of entries has just its first and last cells, blank but in their format.
std::string workbook_frame(const std::filesystem::path& path, std::span<const SheetPlan> plans,
                           const Table& labels, const Presentation& presentation);

}  // namespace svip::detail
