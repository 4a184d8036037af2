#include "io/mps_fields.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "io/text_reader.hpp"

namespace svip::detail {

MpsSection section_named(std::string_view heading) {
  using enum MpsSection;
  static const std::map<std::string_view, MpsSection> sections{
      {"name", name},           {"objsense", sense},
      {"objsence", sense},      {"objname", objective_name},
      {"rows", rows},           {"lazycons", lazy_rows},
      {"usercuts", lazy_rows},  {"columns", columns},
      {"rhs", right_side},      {"ranges", ranges},
      {"bounds", bounds},       {"quadobj", triangle},
      {"qsection", triangle},   {"qmatrix", matrix},
      {"qcmatrix", row_matrix}, {"csection", cone}};
  const auto found = sections.find(heading);
  return found == sections.end() ? none : found->second;
}

bool bound_takes_value(std::string_view type) {
  const std::string name = lower_case(type);
  return name != "fr" && name != "mi" && name != "pl" && name != "bv";
}

std::optional<MpsFields> fixed_fields(std::string_view line, MpsSection section,
                                      const std::function<bool(std::string_view)>& opens_remark) {
  constexpr std::array<std::array<std::size_t, 2>, 6> spans{
      {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}};
  const auto part = [&](std::size_t begin, std::size_t end) {
    return trimmed(line.substr(std::min(begin, line.size()), end - begin));
  };
  std::array<std::string_view, 6> fields;
  std::size_t previous_end = 0;
  for (std::size_t k = 0; k < spans.size(); ++k) {
    if (!part(previous_end, spans[k][0]).empty()) return std::nullopt;
    fields[k] = part(spans[k][0], spans[k][1]);
    previous_end = spans[k][1];
    if ((k == 2 || k == 4) && opens_remark(fields[k])) {
      fields[k] = {};
      previous_end = line.size();
      break;
    }
  }
  // Columns 73 to 80 may hold a card number.
  if (previous_end < 72 && !part(previous_end, 72).empty()) return std::nullopt;
  const bool has_type = declares_rows(section) || section == MpsSection::bounds;
  if (fields[0].empty() == has_type || line.find('\t') != std::string_view::npos)
    return std::nullopt;
  return MpsFields{fields[0], fields[1], fields[2], fields[3], fields[4], fields[5]};
}

std::optional<MpsFields> free_fields(std::vector<std::string_view>& words, MpsSection section) {
  const auto comment = std::find_if(words.begin() + std::min<std::ptrdiff_t>(2, std::ssize(words)),
                                    words.end(), [](std::string_view word) { return word == "$"; });
  words.erase(comment, words.end());
  const std::size_t count = words.size();
  if (declares_rows(section)) {
    // A lazy constraint may be followed by how lazy it is.
    const bool has_level = section == MpsSection::lazy_rows && count == 3 && words[2].size() == 1 &&
                           words[2] >= "0" && words[2] <= "3";
    return count == 2 || has_level ? std::optional(MpsFields{words[0], words[1]}) : std::nullopt;
  }
  if (section == MpsSection::bounds) {
    const bool lacks_set = count == (bound_takes_value(words[0]) ? 3U : 2U);
    if (lacks_set) words.insert(words.begin() + 1, std::string_view());
    if (words.size() < 3 || words.size() > 4) return std::nullopt;
    words.resize(4);
    return MpsFields{words[0], words[1], words[2], words[3]};
  }
  const bool lacks_owner = count % 2 == 0;
  const bool is_in_set = section == MpsSection::right_side || section == MpsSection::ranges;
  if (lacks_owner) words.insert(words.begin(), std::string_view());
  if (words.size() != 3 && words.size() != 5) return std::nullopt;
  words.resize(5);
  return MpsFields{{}, words[0], words[1], words[2], words[3], words[4], lacks_owner && !is_in_set};
}

}  // namespace svip::detail
