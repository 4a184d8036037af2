#pragma once

#include <charconv>
#include <cstddef>
#include <optional>
#include <string_view>

#include "io/text_reader.hpp"

namespace svip::detail {

/// A number as C or Fortran prints it, in any locale; also with a plus or a Unicode minus.
/// Infinities and NaN are numbers here. What overflows is infinite.
std::optional<double> parse_number(std::string_view text);

/// As std::from_chars, and several times quicker on short decimals such as -0.25.
std::from_chars_result read_double(const char* begin, const char* end, double& value);

/// A finite number; otherwise an error for the reader's line.
double require_finite(const TextReader& reader, std::string_view text);
/// A whole number that is not negative; otherwise an error that calls it `what`.
std::size_t require_count(const TextReader& reader, std::string_view text, std::string_view what);

/// A number as a spreadsheet shows it.
struct CellNumber {
  double value = 0.0;
  /// The decimal mark that the cell used, or 0.
  char mark = 0;
  /// It reads like "1,234", which may also be a thousand and more.
  bool may_be_grouped = false;
};

/// Also takes decimal commas, percentages, thousands separators, (0.5) for -0.5, TRUE and FALSE.
/// `mark` is the decimal mark, or 0 to take a lone comma or point as one.
std::optional<CellNumber> parse_cell(std::string_view text, char mark);

/// An empty cell, or one of the usual spellings of "not available".
bool is_missing_cell(std::string_view text);

/// What a spreadsheet shows for a formula that failed, such as #DIV/0! or #NAME?.
bool starts_with_error_value(std::string_view text);

}  // namespace svip::detail
