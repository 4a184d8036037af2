#include "io/workbook/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <chrono>
#include <cmath>
#include <pugixml.hpp>

#include "io/input_file.hpp"

namespace svip::detail {
namespace {

constexpr std::size_t alphabet_size = 26;
constexpr std::size_t escape_length = std::string_view("_x000D_").size();

/// The UTF-16 unit of the escape that the text starts with.
std::optional<unsigned> opening_escape(std::string_view text) {
  if (text.size() < escape_length || !text.starts_with("_x") || text[escape_length - 1] != '_')
    return std::nullopt;
  unsigned unit = 0;
  const char* end = text.data() + escape_length - 1;
  return std::from_chars(text.data() + 2, end, unit, 16).ptr == end ? std::optional(unit)
                                                                    : std::nullopt;
}

bool is_surrogate(unsigned point) {
  return point >= 0xD800 && point < 0xE000;
}

}  // namespace

std::string column_letters(std::size_t column) {
  std::string letters;
  for (; column > 0; column = (column - 1) / alphabet_size)
    letters.insert(letters.begin(), static_cast<char>('A' + (column - 1) % alphabet_size));
  return letters;
}

std::optional<CellPlace> parse_cell_place(std::string_view name) {
  std::size_t column = 0;
  for (; !name.empty() && column <= max_sheet_columns; name.remove_prefix(1)) {
    const unsigned letter = (static_cast<unsigned char>(name[0]) | 0x20U) - 'a';  // in either case
    if (letter >= alphabet_size) break;
    column = alphabet_size * column + letter + 1;
  }
  const std::size_t row = parse_index(name).value_or(0);
  if (column == 0 || column > max_sheet_columns || row == 0 || row > max_sheet_rows)
    return std::nullopt;
  return CellPlace{row, column};
}

std::optional<CellRange> parse_cell_range(std::string_view name) {
  const std::optional<CellPlace> first = parse_cell_place(name.substr(0, name.find(':')));
  const std::optional<CellPlace> last = parse_cell_place(name.substr(name.find(':') + 1));
  if (!first || !last || first->row > last->row || first->column > last->column)
    return std::nullopt;
  return CellRange{*first, *last};
}

std::optional<std::size_t> parse_index(std::string_view text) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), index);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return index;
}

bool is_utf8(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    const auto lead = static_cast<unsigned char>(text[at++]);
    const int length = std::countl_one(lead);
    if (length == 0) continue;
    if (length == 1 || length > 4) return false;
    unsigned point = lead & (0x7FU >> length);
    for (int k = 1; k < length; ++k, ++at) {
      if (at == text.size() || (text[at] & 0xC0) != 0x80) return false;
      point = point << 6U | (text[at] & 0x3F);
    }
    const unsigned least = length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000;
    if (point < least || point > 0x10FFFF || is_surrogate(point)) return false;
  }
  return true;
}

std::string escaped_cell_text(std::string_view text) {
  std::string escaped;
  for (; !text.empty(); text.remove_prefix(1)) {
    const auto c = static_cast<unsigned char>(text[0]);
    if (text.starts_with("\xEF\xBF\xBE") || text.starts_with("\xEF\xBF\xBF")) {
      escaped += text[2] == '\xBE' ? "_xFFFE_" : "_xFFFF_";
      text.remove_prefix(2);
    } else if ((c < ' ' && c != '\t' && c != '\n') || opening_escape(text)) {
      escaped += fmt::format("_x{:04X}_", c);
    } else {
      escaped += text[0];
    }
  }
  return escaped;
}

std::string unescaped_cell_text(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    std::optional<unsigned> point = opening_escape(text);
    if (!point) {
      plain += text[0];
      text.remove_prefix(1);
      continue;
    }
    text.remove_prefix(escape_length);
    if (const auto low = opening_escape(text);
        low && *point >> 10U == 0x36 && *low >> 10U == 0x37) {
      point = 0x10000 + ((*point & 0x3FFU) << 10U) + (*low & 0x3FFU);
      text.remove_prefix(escape_length);
    }
    plain += pugi::as_utf8(
        std::wstring(1, static_cast<wchar_t>(is_surrogate(*point) ? 0xFFFD : *point)));
  }
  return plain;
}

bool is_date_format(std::size_t id, std::string_view code) {
  // Those from 27 on, but for 45 and 47, are East Asian. 46 is a duration.
  if (code.empty())
    return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || id == 45 || id == 47 ||
           (id >= 50 && id <= 58);
  const std::string lower = lower_case(code);
  for (std::size_t at = 0; at < lower.size(); ++at) {
    const char c = lower[at];
    if (c == '\\' || c == '_' || c == '*') {
      ++at;  // the next character is only shown
    } else if (c == '"' || c == '[') {
      const std::size_t end = std::min(lower.find(c == '[' ? ']' : '"', at + 1), lower.size());
      const bool is_duration = c == '[' && lower.find_first_not_of("hms", at + 1) == end;
      if (is_duration) return false;
      at = end;
    } else if (c == '0' || c == '#' || c == '?') {
      return false;  // any letters after digits are a unit
    } else if (std::string_view("ymdhs").find(c) != std::string_view::npos) {
      return !std::string_view(lower).substr(at).starts_with("standard");  // General, in German
    }
  }
  return false;
}

std::optional<std::string> iso_date(double days, bool counts_from_1904) {
  namespace chrono = std::chrono;
  constexpr double year_10000 = 2'958'466.0;
  if (!(days >= 0.0 && days < year_10000)) return std::nullopt;
  const chrono::milliseconds elapsed(std::llround(days * 86'400'000.0));
  const auto whole = chrono::floor<chrono::days>(elapsed);
  const chrono::hh_mm_ss clock(elapsed - whole);
  std::string time = fmt::format("{:02}:{:02}:{:02}", clock.hours().count(),
                                 clock.minutes().count(), clock.seconds().count());
  if (clock.subseconds().count() != 0) time += fmt::format(".{:03}", clock.subseconds().count());
  if (whole.count() == 0) return time;

  // Day 60 of the usual count is 29 February 1900, which never was.
  const chrono::sys_days epoch = counts_from_1904     ? chrono::year(1904) / 1 / 1
                                 : whole.count() < 60 ? chrono::year(1899) / 12 / 31
                                                      : chrono::year(1899) / 12 / 30;
  const chrono::year_month_day date(epoch + whole);
  return fmt::format("{}-{:02}-{:02}{}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     elapsed == whole ? "" : " " + time);
}

}  // namespace svip::detail
