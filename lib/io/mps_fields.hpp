#pragma once

#include <functional>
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
  lazy_rows,  ///< lazy constraints and cuts, which only a search over integers treats apart
  columns,
  right_side,
  ranges,
  bounds,
  triangle,
  matrix,
  row_matrix,
  cone
};

/// For a heading in lower case; `none` if it is not one.
MpsSection section_named(std::string_view heading);

inline bool declares_rows(MpsSection section) {
  return section == MpsSection::rows || section == MpsSection::lazy_rows;
}

/// The six fields of a data line. Those that the line leaves out are empty.
struct MpsFields {
  std::string_view type{};
  std::string_view owner{};  ///< the column, the row being declared, or the name of the set
  std::string_view first_name{};
  std::string_view first_value{};
  std::string_view second_name{};
  std::string_view second_value{};
  /// Only the count of words says that the column was left out; the line may be damaged instead.
  bool continues = false;
};

/// By the columns of fixed MPS, in which names may hold blanks; nothing if the line has text
/// between them. The line ends at a name that `opens_remark`.
std::optional<MpsFields> fixed_fields(std::string_view line, MpsSection section,
                                      const std::function<bool(std::string_view)>& opens_remark);

/// By the number of words; nothing if the section has no line of that length.
std::optional<MpsFields> free_fields(std::vector<std::string_view>& words, MpsSection section);

/// Whether a bound of this type, in capitals or not, is followed by a number.
bool bound_takes_value(std::string_view type);

}  // namespace svip::detail
