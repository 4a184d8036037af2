#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

/// Tables that were printed for the eye, with rules drawn in.
namespace svip::detail {

struct TextLine {
  std::size_t number;
  std::string text;
};

/// A line such as "-----+-----", also in box-drawing characters.
bool is_rule(std::string_view text);
/// A rule that one vertical line crosses, as under the header of Stata's tables.
bool is_crossed_rule(std::string_view text);

/// What Stata's `correlate` and `pwcorr` print, as tab-delimited lines without stars, significance
/// levels, counts and summaries. Empty if the lines, which are without rules, hold no such table.
std::vector<TextLine> stata_rows(const std::vector<TextLine>& lines);

/// Whether Stata would shorten the name so, as "displacement" to "displa~t". The name may be
/// shortened too.
bool abbreviates(std::string_view short_name, std::string_view name);

}  // namespace svip::detail
