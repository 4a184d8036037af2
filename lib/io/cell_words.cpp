#include "io/cell_words.hpp"

#include "io/text_reader.hpp"

namespace svip::detail {

bool has_word_at(const CellRow& row, std::size_t column) {
  return row.has_text_at(column) && !row.texts[column].starts_with("#N/A") &&
         !is_one_of(row.texts[column], "none n.a. #na nd nat \\n");
}

bool starts_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@").find(text[first]) != std::string_view::npos;
}

std::string label_from(const std::string& cell) {
  return cell.starts_with('\'') && starts_like_formula(cell) ? cell.substr(1) : cell;
}

std::string name_at(const CellRow& row, std::size_t column) {
  if (column < row.texts.size()) return label_from(row.texts[column]);
  return has_number_at(row, column) ? fmt::format("{}", row.values[column]) : "";
}

bool is_one_of(std::string_view text, std::string_view list) {
  const std::string wanted = lower_case(text);
  for (std::size_t at = 0; at < list.size();) {
    const std::size_t end = std::min(list.find(' ', at), list.size());
    if (list.substr(at, end - at) == wanted) return true;
    at = end + 1;
  }
  return false;
}

}  // namespace svip::detail
