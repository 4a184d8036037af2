#include "io/row_index.hpp"

#include <algorithm>
#include <cctype>
#include <vector>

#include "io/cell_words.hpp"
#include "io/text_reader.hpp"

namespace svip::detail {
namespace {

constexpr double earliest_year = 1800;
constexpr double latest_year = 2200;

/// The runs of digits and of letters in a text, and its other characters.
struct TextRuns {
  explicit TextRuns(std::string_view text) {
    const auto kind = [](unsigned char c) {
      return std::isdigit(c) != 0 ? '0' : c >= 128 || std::isalpha(c) != 0 ? 'a' : ' ';
    };
    for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
      while (end < text.size() && kind(text[end]) == kind(text[at])) ++end;
      const std::string_view run = text.substr(at, end - at);
      if (kind(text[at]) == '0') numbers.push_back(run);
      if (kind(text[at]) == 'a') words.push_back(lower_case(run));
      if (kind(text[at]) == ' ') marks += run;
    }
  }

  [[nodiscard]] bool has_mark(std::string_view any) const {
    return marks.find_first_of(any) != std::string::npos;
  }

  std::vector<std::string_view> numbers;
  std::vector<std::string> words;
  std::string marks;
};

bool is_calendar_word(const std::string& word) {
  return is_one_of(word,
                   "jan feb mar apr may jun jul aug sep sept oct nov dec january february march "
                   "april june july august september october november december mon tue wed thu fri "
                   "sat sun monday tuesday wednesday thursday friday saturday sunday");
}

/// As 20240102, or with `digits` more for the time.
bool is_packed_date(double value, int digits) {
  const double date = std::floor(value / std::pow(10.0, digits));
  const double year = std::floor(date / 1e4);
  const double month = std::fmod(std::floor(date / 100.0), 100.0);
  const double day = std::fmod(date, 100.0);
  return is_whole(value) && year >= earliest_year && year <= latest_year && month >= 1.0 &&
         month <= 12.0 && day >= 1.0 && day <= 31.0;
}

/// The shape of a column of numbers that is not empty.
class NumberRun {
 public:
  explicit NumberRun(const arma::vec& values) : values_(values), steps_(arma::diff(values)) {
    if (values.back() < values.front()) steps_ *= -1.0;
  }

  [[nodiscard]] bool is_whole() const { return std::ranges::all_of(values_, detail::is_whole); }
  /// Up or down, and perhaps with ties.
  [[nodiscard]] bool is_sorted() const {
    return !steps_.empty() && steps_.min() >= 0.0 && steps_.max() > 0.0;
  }
  [[nodiscard]] bool is_strictly_sorted() const { return is_sorted() && steps_.min() > 0.0; }
  [[nodiscard]] bool is_evenly_spaced() const {
    constexpr double rounding = 1.05;  // of twelfths, to three decimals
    return is_strictly_sorted() && steps_.max() <= rounding * steps_.min();
  }
  [[nodiscard]] bool counts() const { return is_strictly_sorted() && arma::all(steps_ == 1.0); }

  /// 20240102, perhaps with a time; or 202401, if they are in order.
  [[nodiscard]] bool has_packed_dates() const {
    const auto all = [&](const auto& holds) { return std::ranges::all_of(values_, holds); };
    for (const int digits : {0, 2, 4, 6}) {
      if (all([=](double value) { return is_packed_date(value, digits); })) return true;
    }
    return is_sorted() && is_whole() &&
           all([](double value) { return is_packed_date(100.0 * value + 1.0, 0); });
  }

  /// Years, also as 2024.01 or 2024.25; a spreadsheet's days; or Unix time.
  [[nodiscard]] bool may_be_clock() const {
    if (!is_strictly_sorted()) return false;
    const auto within = [&](double least, double most) {
      return values_.min() >= least && values_.max() <= most;
    };
    // Prices of these sizes do not move one way for so long, nor by so little.
    const bool is_long = values_.n_elem >= 12;
    if (within(earliest_year, latest_year)) return steps_.max() <= 1.0 || is_evenly_spaced();
    if (within(1e4, 8e4))  // 1927 to 2119
      return is_evenly_spaced() || is_long || (is_whole() && arma::median(steps_) <= 92.0);
    return within(1e8, 1e19) && (is_long || is_whole());
  }

 private:
  const arma::vec& values_;
  arma::vec steps_;
};

}  // namespace

bool names_dates(std::string_view name) {
  const TextRuns runs(name);
  const auto is_date = [](const std::string& word) {
    return is_one_of(word,
                     "date dates datetime timestamp datum fecha datadate caldt asof asofdate "
                     "tradedate yyyymmdd yyyymm");
  };
  return name.ends_with("Date") ||
         (!runs.words.empty() && (is_date(runs.words.front()) || is_date(runs.words.back())));
}

bool is_date_text(std::string_view text) {
  constexpr std::size_t longest_date = 64;
  if (text.size() > longest_date) return false;
  const TextRuns runs(text);
  if (runs.has_mark("$%*")) return false;
  const bool has_year = std::ranges::any_of(runs.numbers, [](std::string_view digits) {
    return digits.size() == 4 && digits >= "1800" && digits <= "2200";
  });
  const auto is_filler = [](const std::string& word) {
    return is_calendar_word(word) ||
           is_one_of(word, "q m w h t z k s am pm st nd rd th fy utc gmt");
  };
  // With a day and a year, a word between them is a month in some language.
  if (runs.numbers.size() >= 2 && has_year && !runs.words.empty())
    return !runs.has_mark(",") || runs.has_mark(" ");
  if (!std::ranges::all_of(runs.words, is_filler)) return false;
  if (std::ranges::any_of(runs.words, is_calendar_word)) return true;
  if (runs.numbers.size() >= 2 && runs.has_mark(":")) return true;
  if (runs.numbers.size() >= 3) return runs.has_mark("-/.") && !runs.has_mark(",");
  if (runs.numbers.size() == 2)
    return has_year ? runs.has_mark("-/") : !runs.words.empty() && runs.words[0] == "q";
  return has_year && !runs.words.empty();
}

bool is_index_name(std::string_view name) {
  const TextRuns runs(name);
  if (runs.words.empty()) return runs.numbers.empty() || name.starts_with("...");
  if (names_dates(name) || is_one_of(runs.words[0], "unnamed level")) return true;
  if (!runs.numbers.empty()) return false;  // "Day 1" is a measurement
  if (runs.words.size() > 1 && is_one_of(runs.words.back(), "id index no")) return true;
  return is_one_of(runs.words[0],
                   "time t day week month quarter year hour minute period index idx id obs "
                   "observation row rownames no nr step subject respondent participant case sample "
                   "scenario trial name dt data");
}

IndexVerdict judge_index(const IndexCandidate& column) {
  if (column.values.empty()) return IndexVerdict::variable;
  const NumberRun run(column.values);
  const std::string name = column.name.value_or("variable");
  const bool is_named = is_index_name(name);
  // Fewer rows may be in order by chance, or be a small example that someone typed.
  const bool is_long = column.values.n_elem >= 12;
  const bool is_regular = run.is_whole() || is_long || run.is_evenly_spaced();
  if (run.has_packed_dates() || (names_dates(name) && (run.is_whole() || run.is_sorted())) ||
      (is_named && run.is_sorted() && is_regular))
    return IndexVerdict::index;
  if (!column.is_leading)
    return run.may_be_clock() && is_long ? IndexVerdict::doubtful_variable : IndexVerdict::variable;
  if (name.empty()) return IndexVerdict::index;
  if (names_dates(name)) return IndexVerdict::doubtful_index;

  const bool stands_out = is_long || column.is_beside_fractions;
  const bool may_go = column.columns_after >= 2;
  if (is_named && run.is_whole())
    return may_go && stands_out ? IndexVerdict::doubtful_index : IndexVerdict::doubtful_variable;
  if (run.may_be_clock())
    return may_go ? IndexVerdict::doubtful_index : IndexVerdict::doubtful_variable;
  if (run.counts() && may_go && (column.name ? is_long : stands_out))
    return IndexVerdict::doubtful_index;
  return run.is_whole() && run.is_strictly_sorted() && stands_out ? IndexVerdict::doubtful_variable
                                                                  : IndexVerdict::variable;
}

}  // namespace svip::detail
