#include "io/stata_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "io/number.hpp"

namespace svip::detail {
namespace {

std::string in_ascii_rules(std::string_view line) {
  std::string text(line);
  replace_all(text, "\u00A0", ' ');  // as in a table copied from a web page
  replace_all(text, "\u2500", '-');
  replace_all(text, "\u2502", '|');
  replace_all(text, "\u253C", '+');
  return text;
}

/// The columns of one panel of a table. Names and entries are flush right.
class StataPanel {
 public:
  explicit StataPanel(std::string_view header) {
    split_words(header, words_);
    for (const std::string_view word : words_) ends_.push_back(end_of(word, header));
  }

  /// The cells of the next row. Where `print()` has left some blank, their places tell which.
  std::vector<std::string_view> cells(std::string_view row) {
    split_words(row, words_, "*");
    if (words_.size() >= std::min(++rows_, ends_.size())) return words_;
    std::vector<std::string_view> placed;
    for (const std::string_view word : words_) {
      const auto gap = [&](std::ptrdiff_t end) { return std::abs(end - end_of(word, row)); };
      const auto column = std::ranges::min_element(ends_, {}, gap) - ends_.begin();
      placed.resize(std::max(std::ssize(placed), column));
      placed.push_back(word);
    }
    return placed;
  }

 private:
  static std::ptrdiff_t end_of(std::string_view word, std::string_view line) {
    return word.data() + word.size() - line.data();
  }

  std::vector<std::string_view> words_;
  std::vector<std::ptrdiff_t> ends_;
  std::size_t rows_ = 0;
};

}  // namespace

bool is_rule(std::string_view text) {
  return text.find_first_not_of("-=+|: \u2500\u253C") == std::string_view::npos &&
         (text.find("---") != std::string_view::npos ||
          text.find("===") != std::string_view::npos ||
          text.find("\u2500") != std::string_view::npos);
}

bool is_crossed_rule(std::string_view text) {
  const std::string rule = in_ascii_rules(text);
  return rule.find("-+-") != std::string::npos && std::ranges::count(rule, '+') == 1;
}

std::vector<TextLine> stata_rows(const std::vector<TextLine>& lines) {
  std::vector<TextLine> rows;
  std::optional<StataPanel> panel;
  std::vector<std::string_view> words;
  for (const TextLine& line : lines) {
    const std::string text = in_ascii_rules(line.text);
    if (std::ranges::count(text, '|') != 1) {
      panel.reset();
      continue;
    }
    const std::size_t bar = text.find('|');
    const std::string_view label = trimmed(std::string_view(text).substr(0, bar));
    const std::string_view rest = std::string_view(text).substr(bar + 1);
    split_words(rest, words);
    if (!label.empty() && panel) {
      rows.push_back(
          {line.number, fmt::format("{}\t{}", label, fmt::join(panel->cells(rest), "\t"))});
    } else if (label.empty() && !words.empty() && !parse_number(words[0]) && words[0] != ".") {
      panel.emplace(rest);
      rows.push_back({line.number, fmt::format("\t{}", fmt::join(words, "\t"))});
    }
  }
  return rows;
}

bool abbreviates(std::string_view short_name, std::string_view name) {
  const std::size_t tilde = short_name.find('~');
  return tilde != std::string_view::npos && name.starts_with(short_name.substr(0, tilde)) &&
         name.ends_with(short_name.substr(tilde + 1));
}

}  // namespace svip::detail
