#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/table.hpp"

namespace svip::detail {

/// The rows of a long table: two columns of names, and one of values.
struct PairList {
  struct Entry {
    std::size_t a;
    std::size_t b;
    const CellRow* row;
  };

  /// In the order of their first appearance, with its line.
  std::vector<std::string> names{};
  std::vector<std::size_t> first_lines{};
  std::vector<Entry> entries{};
  std::size_t value_column = 0;
  /// The line of the first row that is no pair, or 0.
  std::size_t stray_line = 0;
  /// The same cells may also read as a matrix or a vector. If they do, that is what they are.
  bool may_be_square = false;
};

/// Nothing unless the rows look like a long table. The list points into the grid.
std::optional<PairList> find_pair_list(const CellGrid& grid, const TableOptions& options);

/// Cuts off columns of text that follow two names and a value. Any other table stays as it is.
void drop_remarks_on_pairs(CellGrid& grid);

}  // namespace svip::detail
