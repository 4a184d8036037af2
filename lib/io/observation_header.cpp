#include "io/observation_header.hpp"

#include <algorithm>
#include <set>

#include "io/cell_words.hpp"
#include "io/label_levels.hpp"
#include "io/number.hpp"
#include "io/row_index.hpp"

namespace svip::detail {
namespace {

class ObservationHeaderFinder {
 public:
  ObservationHeaderFinder(CellGrid& grid, const TableOptions& options, const std::string& file,
                          std::vector<std::string>& warnings)
      : grid_(grid), rows_(grid.rows), options_(options), file_(file), warnings_(warnings) {}

  ObservationHeader take() {
    drop_notes();
    measure_body();
    std::size_t body = 0;
    while (body < rows_.size() && (!rows_[body].has_number() || is_numbered_title(body))) ++body;
    if (body == rows_.size()) reject(in_file(file_), "the file holds no numbers");

    // Rows of gaps may stand above the first number.
    while (body > 0 && is_empty_observation(rows_[body - 1])) --body;
    std::size_t end = body;
    while (end > 0 && !may_be_header(rows_[end - 1])) --end;
    std::size_t top = end;
    while (top > 0 && may_be_header(rows_[top - 1])) --top;

    if (options_.labels && !options_.labels->columns) {
      drop_first(top < end ? top : body);
      return {};
    }
    if (has_numbers_as_names(body, top, end)) {
      // They are an inner level if the names above them repeat.
      if (end != body || top == end || names_each_once(rows_[end - 1])) top = body;
      end = ++body;
      if (body < rows_.size() && !rows_[body].has_number() && !is_empty_observation(rows_[body]))
        ++body;  // pandas' name for the index
    }
    ObservationHeader header = top < end ? header_of(top, end) : header_of_comment();
    drop_first(body);
    return header;
  }

 private:
  void drop_first(std::size_t count) {
    rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(count));
  }

  static bool is_dated(const CellRow& row) { return row.text.first && is_date_text(row.texts[0]); }

  static bool has_later_word(const CellRow& row) {
    for (std::size_t j = 1; row.text.later && j < row.filled; ++j) {
      if (has_word_at(row, j)) return true;
    }
    return false;
  }

  static bool is_empty_observation(const CellRow& row) {
    return !row.has_number() && !has_later_word(row) && (!has_word_at(row, 0) || is_dated(row));
  }

  /// Notes under the table, and rows of totals.
  void drop_notes() {
    const auto is_note = [](const CellRow& row) {
      return !row.has_number() && !is_empty_observation(row) && !is_dated(row) &&
             std::ranges::none_of(row.texts, starts_with_error_value);
    };
    const auto is_summary = [&](const CellRow& row) {
      if (!row.text.first || is_dated(row)) return false;
      return is_one_of(row.texts[0], "total sum mean average median count std stdev sd") ||
             (is_dated(rows_[rows_.size() / 2]) &&
              row.texts[0].find_first_of("0123456789") == std::string::npos);
    };
    // A note may end in a year, but is narrower than the table.
    const auto is_numbered_note = [&](const CellRow& row) {
      const CellRow& middle = rows_[rows_.size() / 2];
      return row.text.first && !is_dated(row) && row.values.size() < middle.filled &&
             (!middle.text.first || is_dated(middle));
    };
    for (; rows_.size() > 2; rows_.pop_back()) {
      const CellRow& last = rows_.back();
      if (is_note(last) || is_numbered_note(last)) continue;
      if (!is_summary(last)) return;
      warnings_.push_back(fmt::format("{}: line {}, {}, was taken for a summary and left out",
                                      file_, last.line, excerpt(last.texts[0])));
    }
  }

  /// From the lower half of the rows, where no title is.
  void measure_body() {
    for (std::size_t i = rows_.size() / 2; i < rows_.size(); ++i) {
      if (!rows_[i].has_number()) continue;
      width_ = std::max(width_, rows_[i].filled);
      std::size_t words = 0;
      while (has_word_at(rows_[i], words)) ++words;
      label_columns_ = std::min(label_columns_, words);
    }
    if (label_columns_ >= width_) label_columns_ = 0;
  }

  /// Words over most columns. R leaves out the corner, and merged cells the end.
  [[nodiscard]] bool may_be_header(const CellRow& row) const {
    if (width_ == 1) return row.text.first && row.filled == 1;
    if (width_ == 2 && row.values.size() == 1) return label_columns_ == 1 && row.text.first;
    return row.text.later && !is_dated(row) &&
           (row.filled + std::max<std::size_t>(label_columns_, 1) >= width_ ||
            (row.values.size() >= width_ && row.texts[0].empty()) || 2 * row.filled > width_);
  }

  /// Such as "Window,250", above a header.
  [[nodiscard]] bool is_numbered_title(std::size_t at) const {
    const auto is_prose = [&](const CellRow& row) {
      if (row.filled == 1) return width_ > 1;
      return row.text.first && !is_dated(row) && (row.filled < width_ || row.text.later);
    };
    constexpr std::size_t longest_preamble = 24;
    for (std::size_t i = at; i < std::min(rows_.size() - 1, longest_preamble); ++i) {
      if (!rows_[i].has_number() && may_be_header(rows_[i])) return true;
      if (rows_[i].has_number() && !is_prose(rows_[i])) break;
    }
    return false;
  }

  /// Whether it has a name of its own over every column of numbers.
  [[nodiscard]] bool names_each_once(const CellRow& row) const {
    if (row.filled + 1 < width_ || row.texts.size() < row.filled) return false;
    const auto end = row.texts.begin() + static_cast<std::ptrdiff_t>(row.filled);
    const std::size_t count =
        std::min(row.filled, width_ - std::max<std::size_t>(label_columns_, 1));
    const std::set<std::string> names(end - static_cast<std::ptrdiff_t>(count), end);
    const bool is_whole_row = row.filled >= width_ || row.values.size() < width_;
    return is_whole_row && names.size() == count && !names.contains("");
  }

  /// Whether the first row with a number is a header, such as 0, 1, 2 or "Date, 7203, 6758".
  /// The rows of words above it are [top, end).
  bool has_numbers_as_names(std::size_t at, std::size_t top, std::size_t end) {
    const CellRow& row = rows_[at];
    if (!row.has_number() || at + 2 > rows_.size() || is_dated(row) ||
        row.texts.size() < row.filled)
      return false;
    // pandas gives the index's name a row of its own, under the last level.
    const CellRow& corner = rows_[at + 1].filled == 1 && top < end ? rows_[at + 1] : row;
    const bool has_corner = corner.text.first && is_index_name(corner.texts[0]);
    const bool is_named_above = top < end && rows_[end - 1].filled >= width_;
    if (top < end && names_each_once(rows_[end - 1]) && (is_named_above || !has_corner))
      return false;
    if (options_.labels && top == end) return true;

    const auto later = rows_.begin() + static_cast<std::ptrdiff_t>(at + 1);
    const bool tops_dates = is_dated(rows_[(at + 1 + rows_.size()) / 2]);
    const auto counts_up = [](const CellRow& a, const CellRow& b) {
      return !a.number.first || !b.number.first ||
             (is_whole(b.values[0]) && a.values[0] < b.values[0]);
    };
    const bool tops_counter =
        std::adjacent_find(later, rows_.end(), std::not_fn(counts_up)) == rows_.end();
    if (!row.number.first && (tops_dates || has_corner || (row.texts[0].empty() && tops_counter)))
      return true;
    if (top < end) return false;
    return looks_like_names(row, at + 1);
  }

  bool looks_like_names(const CellRow& row, std::size_t body) {
    const std::size_t first = row.values.size() < width_ ? 0 : label_columns_;
    std::vector<double> numbers;
    std::size_t words = 0;
    for (std::size_t j = first; j < row.filled; ++j) {
      words += has_word_at(row, j) ? 1 : 0;
      if (has_number_at(row, j)) numbers.push_back(row.values[j]);
    }
    if (numbers.size() + words + first < row.filled) return false;
    if (words > numbers.size()) return true;
    if (!std::ranges::all_of(numbers, is_whole) ||
        std::set(numbers.begin(), numbers.end()).size() < numbers.size())
      return false;

    std::size_t cells = 0;
    std::size_t fractions = 0;
    double largest = 0.0;
    for (std::size_t i = body; i < rows_.size(); ++i) {
      for (std::size_t j = width_ > 1 ? 1 : 0; j < rows_[i].filled; ++j) {
        if (!has_number_at(rows_[i], j)) continue;
        ++cells;
        fractions += is_whole(rows_[i].values[j]) ? 0 : 1;
        largest = std::max(largest, std::abs(rows_[i].values[j]));
      }
    }
    const bool tops_fractions = 4 * fractions > 3 * cells;
    if (words > 0) return tops_fractions || words == numbers.size();
    if (numbers.empty()) return false;
    const bool is_sorted = std::ranges::is_sorted(numbers);
    const bool counts_from_zero = is_sorted && numbers[0] == 0.0 &&
                                  numbers.back() + 1.0 == static_cast<double>(numbers.size());
    if (counts_from_zero && tops_fractions && numbers.size() > 1) return true;
    // Prices may start at round numbers, but those are of the size of the rest.
    const bool is_apart =
        std::ranges::min(numbers) > 10.0 * largest ||
        (is_sorted && numbers.size() > 2 && numbers[0] <= 1.0 && numbers[0] >= 0.0);
    if (tops_fractions ? !is_apart : !counts_from_zero || numbers.size() < 4) return false;
    warnings_.push_back(fmt::format(
        "{}: the numbers on line {} were taken as names; if they are values, say so with `labels`",
        file_, row.line));
    return true;
  }

  /// One row that names each column will do; the others are then titles, units or groups.
  [[nodiscard]] ObservationHeader header_of(std::size_t top, std::size_t end) const {
    const auto is_title = [&](std::size_t i) {
      if (i + 1 == end) return false;
      const CellRow& row = rows_[i];
      const CellRow& next = rows_[i + 1];
      const bool is_sentence = row.texts[0].find(' ') != std::string::npos &&
                               !is_index_name(row.texts[0]) && names_each_once(next);
      return is_sentence || next.line > row.line + 1 || row.values.size() < next.filled ||
             (row.filled < next.filled && row.filled <= 2 && row.text.first);
    };
    for (std::size_t i = top; i < end; ++i) {
      if (is_title(i)) top = i + 1;
    }
    const bool is_plain = top + 1 == end || names_each_once(rows_[top]);
    ObservationHeader header{.line = rows_[top].line};
    const std::size_t count = is_plain ? rows_[top].filled : rows_[end - 1].filled;
    if (is_plain) {
      for (std::size_t j = 0; j < count; ++j) header.names.push_back(name_at(rows_[top], j));
    } else {
      header.names = joined_levels(top, end, count);
    }
    restore_corner(header, rows_[end - 1].values.size());
    return header;
  }

  /// As for a matrix, but without a level that is the same for all, like yfinance's "Close".
  [[nodiscard]] std::vector<std::string> joined_levels(std::size_t top, std::size_t end,
                                                       std::size_t count) const {
    const CellRow& last = rows_.back();
    const bool has_corner = rows_[top].texts[0].empty() ||
                            (end < rows_.size() && rows_[end].filled <= label_columns_) ||
                            (last.number.first && rows_[end].filled == 1 && rows_[end].text.first);
    const std::size_t first = std::min(count, std::max<std::size_t>(label_columns_, has_corner));
    std::vector<std::vector<std::string>> parts(count - first);
    for (std::size_t i = top; i < end; ++i) {
      std::set<std::string> level;
      for (std::size_t j = first; j < count; ++j) level.insert(rows_[i].text_at(j));
      level.erase("");
      if (level.size() < 2 && (i + 1 < end || (!parts.empty() && !parts[0].empty()))) continue;
      for (std::size_t j = first; j < count; ++j) parts[j - first].push_back(name_at(rows_[i], j));
    }
    fill_outer_levels(parts);
    std::vector<std::string> names(first);
    for (const std::vector<std::string>& label : parts) names.push_back(joined_label(label));
    return names;
  }

  /// R writes no name over the row labels.
  void restore_corner(ObservationHeader& header, std::size_t cells) const {
    const CellRow& last = rows_.back();
    const std::size_t most = std::max<std::size_t>(label_columns_, is_whole(last.values[0]));
    if (std::max(cells, header.names.size()) >= width_ || header.names.size() + most < width_)
      return;
    // A date and a time that a blank parts are both under the first name.
    if (is_index_name(header.names[0]) && header.names.size() + label_columns_ <= width_) return;
    header.names.insert(header.names.begin(), width_ - header.names.size(), "");
  }

  /// NumPy's `header=`, or a header whose first name is "#".
  [[nodiscard]] ObservationHeader header_of_comment() const {
    const std::vector<std::string>& cells = grid_.comment.cells;
    const auto is_phrase = [](const std::string& cell) {
      return cell.find(' ') != std::string::npos;
    };
    if (cells.size() != width_ || width_ < 2 ||
        (!cells[0].empty() && std::ranges::any_of(cells, is_phrase)))
      return {};
    return {cells};
  }

  CellGrid& grid_;
  std::deque<CellRow>& rows_;
  const TableOptions& options_;
  const std::string& file_;
  std::vector<std::string>& warnings_;
  std::size_t width_ = 0;
  std::size_t label_columns_ = max_label_columns;  // those on the left that hold words
};

}  // namespace

ObservationHeader take_observation_header(CellGrid& grid, const TableOptions& options,
                                          const std::string& file,
                                          std::vector<std::string>& warnings) {
  return ObservationHeaderFinder(grid, options, file, warnings).take();
}

}  // namespace svip::detail
