#include "io/number.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

namespace svip::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t longest_number = 400;

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

std::optional<double> parse_plain(std::string_view text) {
  double value = 0.0;
  const auto [end, error] = read_double(text.data(), text.data() + text.size(), value);
  if (end != text.data() + text.size() || error == std::errc::invalid_argument) return std::nullopt;
  if (error == std::errc::result_out_of_range) {
    const bool tiny =
        text.find("e-") != std::string_view::npos || text.find("E-") != std::string_view::npos;
    return (text[0] == '-' ? -1.0 : 1.0) * (tiny ? 0.0 : std::numeric_limits<double>::infinity());
  }
  return value;
}

/// Whether `separator` stands only between groups of three digits, before any decimal mark.
bool is_grouped(std::string_view text, char separator) {
  const std::size_t first = text.find_first_of("0123456789");
  std::size_t at = text.find(separator);
  if (first >= at || at - first > 3 || text[first] == '0' ||
      !std::all_of(text.begin() + first, text.begin() + at, is_digit)) {
    return false;
  }
  for (; at < text.size() && text[at] == separator; at += 4) {
    const std::string_view group = text.substr(at + 1, 3);
    if (group.size() < 3 || !std::all_of(group.begin(), group.end(), is_digit)) return false;
  }
  return at == text.size() ||
         (!is_digit(text[at]) && text.find(separator, at) == std::string_view::npos);
}

}  // namespace

std::from_chars_result read_double(const char* begin, const char* end, double& value) {
  // Up to 15 digits and their power of ten are both exact, so their quotient is rounded correctly.
  constexpr std::ptrdiff_t exact_digits = 15;
  const bool is_negative = begin != end && *begin == '-';
  const char* first = begin + (is_negative ? 1 : 0);
  const char* last = first + std::min(end - first, exact_digits);
  const char* at = first;
  std::int64_t digits = 0;
  std::int64_t scale = 1;
  for (; at != last && is_digit(*at); ++at) digits = 10 * digits + (*at - '0');
  const bool starts_with_digit = at != first;
  if (at != last && *at == '.') {
    for (++at; at != last && is_digit(*at); ++at, scale *= 10) digits = 10 * digits + (*at - '0');
  }
  const bool goes_on = at != end && (at == last || *at == 'e' || *at == 'E');
  if (!starts_with_digit || goes_on) return std::from_chars(begin, end, value);
  value = (is_negative ? -1.0 : 1.0) * (static_cast<double>(digits) / static_cast<double>(scale));
  return {at, std::errc()};
}

std::optional<double> parse_number(std::string_view text) {
  if (const std::optional<double> value = parse_plain(text)) return value;
  if (text.size() > longest_number) return std::nullopt;
  std::string plain(text);
  for (const std::string_view minus : {"\u2212"sv, "\u2013"sv}) replace_all(plain, minus, '-');
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
  return parse_plain(plain);
}

double require_finite(const TextReader& reader, std::string_view text) {
  const std::optional<double> value = parse_number(text);
  if (!value || !std::isfinite(*value)) reader.fail("{} is not a finite number", excerpt(text));
  return *value;
}

std::size_t require_count(const TextReader& reader, std::string_view text, std::string_view what) {
  const std::optional<double> value = parse_number(text);
  if (!value || !(*value >= 0.0 && *value < 0x1p63) || *value != std::floor(*value)) {
    reader.fail("{} is {}; it must be a whole number, not negative", what, excerpt(text));
  }
  return static_cast<std::size_t>(*value);
}

std::optional<CellNumber> parse_cell(std::string_view text, char mark) {
  if (text.empty() || text.size() > longest_number) return std::nullopt;
  if (const std::optional<double> value = mark == ',' ? std::nullopt : parse_plain(text)) {
    return CellNumber{*value, text.find('.') != std::string_view::npos ? '.' : '\0'};
  }
  if (const std::string word = text.size() <= 5 ? lower_case(text) : "";
      word == "true" || word == "false") {
    return CellNumber{word == "true" ? 1.0 : 0.0};
  }
  const bool bracketed = text.front() == '(' && text.back() == ')';
  if (bracketed) text = trimmed(text.substr(1, text.size() - 2));
  const bool percentage = text.ends_with('%');
  if (percentage) text = trimmed(text.substr(0, text.size() - 1));
  std::string plain(bracketed ? "-" : "");
  plain += text;
  for (const std::string_view gap : {"\u00A0"sv, "\u202F"sv, "\u2019"sv})
    replace_all(plain, gap, '\'');

  // Of two different marks the last is the decimal one, and a repeated one is not.
  const std::size_t last = plain.find_last_of(".,");
  CellNumber cell{.mark = last == std::string::npos ? '\0' : plain[last]};
  if (cell.mark != 0 && (plain.find(cell.mark) != last || (mark != 0 && cell.mark != mark)))
    cell.mark = 0;
  cell.may_be_grouped = mark == 0 && cell.mark == ',' && is_grouped(plain, ',');
  for (const char separator : {',', '.', '\''}) {
    if (separator == cell.mark || plain.find(separator) == std::string::npos) continue;
    if (!is_grouped(plain, separator)) return std::nullopt;
    std::erase(plain, separator);
  }
  if (plain.ends_with(',')) return std::nullopt;
  std::replace(plain.begin(), plain.end(), ',', '.');

  // Moving the point keeps 12.3% the same double as 0.123.
  const std::optional<double> shifted = percentage ? parse_number(plain + "e-2") : std::nullopt;
  const std::optional<double> value = shifted ? shifted : parse_number(plain);
  if (!value) return std::nullopt;
  cell.value = percentage && !shifted ? *value / 100.0 : *value;
  return cell;
}

bool is_missing_cell(std::string_view text) {
  constexpr std::array spellings{""sv,    "."sv,    "na"sv,   "nan"sv,
                                 "n/a"sv, "#n/a"sv, "<na>"sv, "null"sv};
  return text.size() <= 4 && std::ranges::find(spellings, lower_case(text)) != spellings.end();
}

bool starts_with_error_value(std::string_view text) {
  if (!text.starts_with('#')) return false;
  // The word depends on the spreadsheet's language; Spanish opens it with an inverted mark.
  const std::size_t end = text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0\u00A1\u00BF", 1);
  return text.starts_with("#N/A") ||
         (end > 1 && end < text.size() && (text[end] == '!' || text[end] == '?'));
}

}  // namespace svip::detail
