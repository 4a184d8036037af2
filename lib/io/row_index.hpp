#pragma once

#include <armadillo>
#include <optional>
#include <string>
#include <string_view>

/// Columns that say which row this is, by a date or a count, and are no variable.
namespace svip::detail {

/// A date, a time or a period in a spelling that is no number, such as 2 Jan 2024 or 2024Q1.
bool is_date_text(std::string_view text);

/// Whether the first or the last word says so, as in "Trade date", "date_id" or "TradeDate".
bool names_dates(std::string_view name);

/// A name that people or programs give such a column, like "Date", "obs" or "Unnamed: 0".
bool is_index_name(std::string_view name);

enum class IndexVerdict {
  variable,
  doubtful_variable,  ///< it is kept, with a warning
  doubtful_index,     ///< it is dropped, with a warning
  index,
};

struct IndexCandidate {
  /// Without its gaps.
  arma::vec values;
  /// Unset if the table has no header.
  std::optional<std::string> name;
  /// No variable stands on its left.
  bool is_leading;
  std::size_t columns_after;
  /// The other columns are mostly fractions, as returns are.
  bool is_beside_fractions;
};

IndexVerdict judge_index(const IndexCandidate& column);

}  // namespace svip::detail
