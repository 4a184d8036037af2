#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace svip::detail {

enum class MpsSection {
  none,
  name,
  sense,
  objective_name,
  rows,
  columns,
  right_side,
  ranges,
  bounds,
  triangle,
  matrix
};

/// The six fields of a data line. Those that the line leaves out are empty.
struct MpsFields {
  std::string_view type{};
  std::string_view owner{};  ///< the column, the row being declared, or the name of the set
  std::string_view first_name{};
  std::string_view first_value{};
  std::string_view second_name{};
  std::string_view second_value{};
};

/// By the columns of fixed MPS, in which names may hold blanks; nothing if the line has text
/// between them.
std::optional<MpsFields> fixed_fields(std::string_view line, MpsSection section);

/// By the number of words; nothing if the section has no line of that length.
std::optional<MpsFields> free_fields(std::vector<std::string_view>& words, MpsSection section);

/// Whether a bound of this type, in capitals or not, is followed by a number.
bool bound_takes_value(std::string_view type);

}  // namespace svip::detail
