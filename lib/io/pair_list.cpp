#include "io/pair_list.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <unordered_map>

#include "io/cell_words.hpp"
#include "io/row_index.hpp"

namespace svip::detail {
namespace {

/// Headers of a column of values that no variable is likely to have.
bool is_value_name(std::string_view text) {
  return is_one_of(text,
                   "value values val freq cor corr correlation rho cov covariance weight weights "
                   "lower upper bound fixed");
}

class PairFinder {
 public:
  PairFinder(const CellGrid& grid, const TableOptions& options)
      : rows_(grid.rows), options_(options), end_(rows_.size()) {}

  std::optional<PairList> find() {
    if (!choose_columns()) return std::nullopt;
    trim_rows();
    if (top_ >= end_ || !collect() || (!has_words_ && !numbers_are_names())) return std::nullopt;
    list_.value_column = value_;
    constexpr std::size_t most_rows_of_square = 8;  // of 4 columns, with a header of levels
    const bool may_be_vector = options_.shape == Shape::square_or_vector &&
                               options_.label_depth > 1 &&
                               list_.names[0].find('/') == std::string::npos;
    list_.may_be_square = may_be_vector || (list_.entries.size() <= most_rows_of_square &&
                                            !is_three_pairs() && !is_one_pair());
    return std::move(list_);
  }

 private:
  /// By the rows with a number that have the usual width, which is 3, or 4 with an index.
  bool choose_columns() {
    std::array<std::size_t, 6> of_width{};
    for (const CellRow& row : rows_) {
      if (row.has_number()) ++of_width[std::min<std::size_t>(row.filled, 5)];
    }
    width_ = of_width[4] > 0 && 2 * of_width[4] >= of_width[3] ? 4 : 3;
    if (width_ == 3 && of_width[4] > 0 && is_indexed(4)) width_ = 4;
    if (of_width[width_] <= of_width[5] || (width_ == 4 && !is_indexed(4))) return false;

    const std::size_t first = width_ - 3;
    std::array<std::size_t, 3> words{};
    for (const CellRow& row : rows_) {
      if (row.filled != width_ || !row.has_number()) continue;
      for (std::size_t k = 0; k < 3; ++k) words[k] += row.has_text_at(first + k) ? 1 : 0;
    }
    const auto is_wordy = [&](std::size_t k) { return 2 * words[k] > of_width[width_]; };
    const std::size_t value = !is_wordy(2) ? 2 : is_wordy(0) ? 1 : 0;
    value_ = first + value;
    a_ = first + (value == 0 ? 1 : 0);
    b_ = first + (value == 2 ? 1 : 2);
    has_words_ = is_wordy(b_ - first) && (is_wordy(a_ - first) || words[a_ - first] > 1);
    return value == 2 || (has_words_ && !is_wordy(value));
  }

  /// Whether the rows of that width start with whole numbers, each its own.
  [[nodiscard]] bool is_indexed(std::size_t width) const {
    std::vector<double> index;
    std::size_t others = 0;
    for (const CellRow& row : rows_) {
      if (!row.has_number() || row.filled + 1 < width) continue;
      const bool counts = row.number.first && is_whole(row.values[0]) && row.values.size() >= width;
      if (counts) index.push_back(row.values[0]);
      others += counts ? 0 : 1;
    }
    std::ranges::sort(index);
    return others <= 2 && index.size() >= others &&
           std::ranges::adjacent_find(index) == index.end();
  }

  /// Whole numbers are named alike however they are written, as 2, 2.0 and 2.00e+00.
  [[nodiscard]] static std::string name(const CellRow& row, std::size_t column) {
    const std::string text = name_at(row, column);
    const double number = number_at(row, column);
    const bool is_padded = is_whole(number) && text.find_first_of(".,") != std::string::npos;
    return is_padded ? fmt::format("{}", number) : text;
  }

  /// How many of its two names the rows with a value below it use.
  [[nodiscard]] std::size_t known_names(std::size_t at, std::size_t from) const {
    const auto is_known = [&](const std::string& wanted) {
      for (std::size_t i = from; i < end_ && !wanted.empty(); ++i) {
        if (i != at && has_number_at(rows_[i], value_) &&
            (rows_[i].text_at(a_) == wanted || rows_[i].text_at(b_) == wanted))
          return true;
      }
      return false;
    };
    return (is_known(rows_[at].text_at(a_)) ? 1 : 0) + (is_known(rows_[at].text_at(b_)) ? 1 : 0);
  }

  [[nodiscard]] bool is_header(std::size_t at) const {
    const CellRow& row = rows_[at];
    if (row.filled < 3) return false;
    if (row.filled < width_) return !row.has_number() && row.values.size() < width_;
    if (row.has_text_at(value_)) {
      return is_value_name(row.texts[value_]) || row.texts[value_].size() == 1 ||
             known_names(at, at) < 2 ||
             (is_one_of(row.texts[a_], "a x") && is_one_of(row.texts[b_], "b y"));
    }
    // pandas calls a column without a name 0, or 2 if it is the third.
    const std::string& a = row.texts[a_];
    const std::string& b = row.texts[b_];
    if (has_words_ && a == "0" && b == "1" && row.texts[value_] == "2") return true;
    if (row.texts[value_] != "0" || has_number_at(row, a_) || known_names(at, at) > 0) return false;
    return a == b || is_index_name(a) || is_index_name(b) || options_.order == 0;
  }

  /// Leaves out titles, the header and notes.
  void trim_rows() {
    constexpr std::size_t longest_prose = 24;
    const auto is_prose = [&](std::size_t at) {
      const CellRow& row = rows_[at];
      if (has_number_at(row, value_)) return false;
      const bool is_diagonal = !row.text_at(a_).empty() && row.text_at(a_) == row.text_at(b_);
      return row.text_at(b_).empty() ? row.text.first && row.filled == 1
                                     : !is_diagonal && known_names(at, 0) == 0;
    };
    for (; top_ < std::min(end_, longest_prose); ++top_) {
      // A title may end in a number, but the header follows it.
      const bool is_over_header = top_ + 1 < end_ && rows_[top_ + 1].filled >= 3 &&
                                  is_value_name(rows_[top_ + 1].text_at(value_));
      if (is_over_header) continue;
      if (is_header(top_)) {
        has_value_name_ = is_value_name(rows_[top_].text_at(value_)) ||
                          is_value_name(rows_[top_].text_at(rows_[top_].filled - 1));
        if (top_ + 1 < end_ && is_header(top_ + 1) && known_names(top_ + 1, top_) == 0 &&
            !has_value_name_ && !rows_[top_ + 1].has_number())
          continue;
        ++top_;
        break;
      }
      if (!is_prose(top_)) break;
    }
    const auto is_note = [&](std::size_t at) {
      const CellRow& row = rows_[at];
      const bool is_pair = row.values.size() >= width_ && row.filled <= width_ && row.filled > b_ &&
                           row.texts[0].find(':') == std::string::npos;
      return row.text.first && !is_pair && (row.filled > width_ || is_prose(at));
    };
    while (end_ > top_ && end_ + longest_prose > rows_.size() && is_note(end_ - 1)) --end_;
  }

  /// False if too many rows are no pairs.
  bool collect() {
    std::unordered_map<std::string, std::size_t> places;
    const auto place = [&](std::string label, const CellRow& row) {
      const auto [found, is_new] = places.try_emplace(std::move(label), places.size());
      if (is_new) {
        list_.names.push_back(found->first);
        list_.first_lines.push_back(row.line);
      }
      return found->second;
    };
    // A sheet with merged cells gives the first name once, for all the rows that follow.
    const auto body = rows_.begin() + static_cast<std::ptrdiff_t>(top_);
    const auto blanks = std::count_if(body, body + static_cast<std::ptrdiff_t>(end_ - top_),
                                      [&](const CellRow& row) { return row.text_at(a_).empty(); });
    const bool is_merged = has_words_ && 4 * static_cast<std::size_t>(blanks) > end_ - top_;
    std::size_t unnamed = 0;
    for (std::size_t i = top_; i < end_; ++i) {
      const CellRow& row = rows_[i];
      const bool repeats = is_merged && row.text_at(a_).empty() && !list_.entries.empty();
      if ((row.text_at(a_).empty() && !repeats) || row.text_at(b_).empty() || row.filled > width_) {
        if (unnamed++ == 0) list_.stray_line = row.line;
        continue;
      }
      const std::size_t a = repeats ? list_.entries.back().a : place(name(row, a_), row);
      list_.entries.push_back({a, place(name(row, b_), row), &row});
    }
    return 2 * unnamed <= list_.entries.size() && !list_.entries.empty();
  }

  /// Whether columns with numbers behave as names do. Observations and damaged matrices do not.
  [[nodiscard]] bool numbers_are_names() const {
    const std::size_t count = list_.entries.size();
    const std::size_t n = list_.names.size();
    std::set<std::pair<std::size_t, std::size_t>> ordered;
    std::set<std::pair<std::size_t, std::size_t>> pairs;
    double least = std::numeric_limits<double>::infinity();
    double most = 0.0;
    bool are_whole = true;
    for (const PairList::Entry& entry : list_.entries) {
      ordered.emplace(entry.a, entry.b);
      pairs.emplace(std::minmax(entry.a, entry.b));
      for (const std::size_t j : {a_, b_}) {
        const double number = entry.row->values[j];
        are_whole = are_whole && (std::isnan(number) || is_whole(number));
        least = std::fmin(least, number);
        most = std::fmax(most, number);
      }
    }
    if (least < 0.0 || list_.stray_line > 0) return has_value_name_ && least >= 0.0;
    if (has_value_name_ && are_whole) return true;
    if (4 * ordered.size() < 3 * count) return false;
    if (!are_whole) return n > 2 && 2 * pairs.size() >= n * (n - 1);
    if (options_.order > 0 && least >= 1.0 && most <= static_cast<double>(options_.order))
      return count > 1 || options_.shape == Shape::square;
    const bool are_consecutive = least <= 1.0 && most - least + 1.0 == static_cast<double>(n);
    return pairs.size() >= 3 && (are_consecutive || 4 * pairs.size() >= n * (n - 1));
  }

  /// One pair of numbers under "a, b, value" has the shape of a labelled vector.
  [[nodiscard]] bool is_one_pair() const {
    return list_.entries.size() == 1 && has_value_name_ &&
           is_one_of(rows_[top_ - 1].text_at(a_), "a i row");
  }

  /// The pairs of the variables 1, 2 and 3 have the shape of a matrix, but no symmetry at all.
  [[nodiscard]] bool is_three_pairs() const {
    if (has_words_ || width_ != 3 || list_.entries.size() != 3) return false;
    bool is_symmetric = true;
    bool has_fraction = false;
    std::set<std::pair<std::size_t, std::size_t>> pairs;
    for (std::size_t i = 0; i < 3; ++i) {
      const PairList::Entry& entry = list_.entries[i];
      if (entry.a != entry.b) pairs.emplace(std::minmax(entry.a, entry.b));
      has_fraction = has_fraction || (i < 2 && !is_whole(number_at(*entry.row, 2)));
      for (std::size_t j = 0; j < i; ++j)
        is_symmetric =
            is_symmetric && number_at(*entry.row, j) == number_at(*list_.entries[j].row, i);
    }
    return !is_symmetric && (has_value_name_ || (has_fraction && pairs.size() == 3));
  }

  const std::deque<CellRow>& rows_;
  const TableOptions& options_;
  std::size_t top_ = 0;
  std::size_t end_;
  std::size_t width_ = 0;
  std::size_t a_ = 0;
  std::size_t b_ = 0;
  std::size_t value_ = 0;
  bool has_words_ = false;       // as most names
  bool has_value_name_ = false;  // in a header
  PairList list_;
};

}  // namespace

void drop_remarks_on_pairs(CellGrid& grid) {
  constexpr std::size_t width = 3;
  const auto has_names = [](const CellRow& row) {
    return has_word_at(row, 0) && has_word_at(row, 1);
  };
  std::size_t pairs = 0;
  bool has_remark = false;
  for (const CellRow& row : grid.rows) {
    const bool is_pair = has_names(row) && has_number_at(row, width - 1);
    pairs += is_pair ? 1 : 0;
    for (std::size_t j = width; j < row.filled; ++j) {
      if (has_number_at(row, j)) return;
      has_remark = has_remark || (is_pair && has_word_at(row, j));
    }
  }
  if (!has_remark || 2 * pairs < grid.rows.size()) return;
  for (CellRow& row : grid.rows) {
    if (row.filled <= width) continue;
    row.filled = width;
    row.values.resize(width);
    row.texts.resize(width);
  }
}

std::optional<PairList> find_pair_list(const CellGrid& grid, const TableOptions& options) {
  return PairFinder(grid, options).find();
}

}  // namespace svip::detail
