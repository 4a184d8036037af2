#include "io/label_detection.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "io/cell_words.hpp"
#include "io/label_levels.hpp"
#include "io/table_layouts.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

bool are_distinct(const std::vector<double>& values) {
  return std::ranges::none_of(values, [](double v) { return std::isnan(v); }) &&
         std::set(values.begin(), values.end()).size() == values.size();
}

bool same_members(const std::vector<double>& left, const std::vector<double>& right) {
  return are_distinct(left) && are_distinct(right) &&
         std::set(left.begin(), left.end()) == std::set(right.begin(), right.end());
}

bool counts_upwards(const std::vector<double>& values) {
  return values.size() > 1 && std::ranges::all_of(values, is_whole) && are_distinct(values) &&
         (std::ranges::is_sorted(values) || std::ranges::min(values) > 1.0);
}

/// Drops titles above the table and notes below it.
void drop_prose(std::deque<CellRow>& rows) {
  const auto is_wordy = [](const CellRow& row) {
    return row.text.later || (row.text.first && row.filled == 1);
  };
  std::size_t width = 0;
  for (const CellRow& row : rows) width = std::max(width, is_wordy(row) ? 0 : row.filled);
  if (width == 0) return;

  // A title is followed by more words, or is too short or too long to be a header.
  const auto is_title = [&](const CellRow& row, const CellRow& next) {
    if (!is_wordy(row) || row.number.first) return false;
    // The first variable may have a label and nothing else.
    if (row.text.later &&
        std::find(row.texts.begin() + 1, row.texts.end(), next.texts[0]) != row.texts.end() &&
        next.text.first)
      return false;
    if (is_wordy(next) && !next.has_number()) return true;
    if (next.texts[0].empty() && next.filled == width && width > 2 && row.filled < width - 1)
      return true;
    const bool lacks_corner =
        row.filled + 1 == width && (rows.size() <= width || next.text.first || width == 2);
    const bool fits = row.filled == width || row.filled == width + 1 || lacks_corner;
    return row.filled == 1 ? width > 1 && (width > 2 || rows.size() <= 4 || next.text.first)
                           : !fits && !(row.text.first && row.number.later && next.text.first);
  };
  // Under a header there may be a row of units, or pandas' name for the index: it names no columns.
  const auto names_columns = [&](const CellRow& row) {
    return row.text.later && std::set(row.texts.begin(), row.texts.end()).size() + 1 >=
                                 std::max<std::size_t>(width, 3);
  };
  while (rows.size() > 1 && is_title(rows[0], rows[1])) {
    const bool is_header = names_columns(rows[0]) && is_wordy(rows[1]) && !rows[1].has_number() &&
                           !names_columns(rows[1]);
    rows.erase(rows.begin() + (is_header ? 1 : 0));
  }
  const auto is_note = [&](const CellRow& row) {
    return width > 1 && row.filled == 1 && row.text.first &&
           std::ranges::find(rows.front().texts, row.texts[0]) == rows.front().texts.end();
  };
  while (rows.size() > 1 && is_note(rows.back())) rows.pop_back();
}

/// Whether the first row reads like numbers that name things, rather than like entries.
bool has_numeric_header(const std::deque<CellRow>& rows) {
  const std::vector<double>& top = rows.front().values;
  bool mirrors_side = rows.size() == top.size();
  for (std::size_t i = 1; mirrors_side && i < rows.size(); ++i)
    mirrors_side = rows[i].values[0] == top[i];
  return counts_upwards(top) && !mirrors_side;
}

class Detector {
 public:
  Detector(CellGrid& grid, const TableOptions& options, const std::string& name, Table& table)
      : grid_(grid),
        rows_(grid.rows),
        options_(options),
        shape_(options.shape),
        name_(name),
        table_(table) {}

  LabelLayout detect() {
    if (const auto layout = by_package_layout()) return *layout;
    if (const auto layout = by_blank_variables()) return *layout;
    drop_prose(rows_);
    measure_body();
    if (const auto layout = by_known_order()) return *layout;
    if (options_.labels) return *options_.labels;
    if (const auto layout = by_words_on_top()) return *layout;
    if (const auto layout = by_numbers_on_top()) return *layout;
    return {.rows = has_labels_in_first_column()};
  }

 private:
  std::optional<LabelLayout> by_package_layout() {
    constexpr LabelLayout both{true, true};
    const bool is_ruled_out = options_.order == 0 && options_.labels &&
                              !(options_.labels->rows && options_.labels->columns);
    if (shape_ == Shape::any || is_ruled_out) return std::nullopt;
    if (select_typed_rows(grid_, options_, name_, table_.warnings)) return both;
    if (const auto layout = join_label_levels(grid_, options_, table_.levels)) return layout;
    return join_panels(grid_) ? std::optional(both) : std::nullopt;
  }

  /// A blank row is spacing, unless it completes a square that a header, another table or the
  /// user's flag vouches for. If so, it is put back.
  std::optional<LabelLayout> by_blank_variables() {
    if (shape_ == Shape::any) return std::nullopt;
    const bool has_header =
        top().text.later || (grid_.order_with_blanks(true) > 0 &&
                             (options_.labels && options_.order == 0
                                  ? options_.labels->columns && !options_.labels->rows
                                  : has_numeric_header(rows_)));
    const std::size_t order = grid_.order_with_blanks(has_header);
    if (order == 0) return std::nullopt;
    const bool keeps =
        has_header || (options_.order > 0 ? options_.order == order : options_.missing_is_free);
    if (!has_header && options_.order == 0) {
      table_.warnings.push_back(fmt::format(
          "{}: line {} is blank, and was {}", name_, grid_.blank_lines.front(),
          keeps                          ? "taken as a variable whose entries are all missing"
          : options_.follows_calibration ? "skipped; if it is a variable, use `missing_is_free`"
                                         : "skipped; if it is a variable, write NA in its cells"));
    }
    if (!keeps) return std::nullopt;
    grid_.restore_blanks();
    return LabelLayout{.columns = has_header};
  }

  /// Numbers of just the known shape have no room for labels, and one more row, or a column beside
  /// a vector, must hold them.
  [[nodiscard]] std::optional<LabelLayout> by_known_order() const {
    const std::size_t n = options_.order;
    const std::size_t height = rows_.size();
    const bool may_be_vector = shape_ == Shape::square_or_vector;
    if (grid_.is_bare(n, n) || (may_be_vector && (grid_.is_bare(n, 1) || grid_.is_bare(1, n))))
      return LabelLayout{};
    if ((grid_.is_bare(n + 1, n) || (may_be_vector && grid_.is_bare(2, n))) &&
        has_numeric_header(rows_))
      return LabelLayout{.columns = true};
    // "1,5" may also be one number, unless the delimiter is given or a decimal mark shows.
    const auto has_mark = [](const CellRow& row) { return row.point.later || row.comma.later; };
    const auto has_label = [](const CellRow& row) { return row.number.first; };
    const bool is_labelled =
        may_be_vector && n > 2 && height >= n && grid_.is_bare(height, 2) &&
        std::ranges::all_of(rows_, has_label) &&
        (options_.dialect.delimiter != 0 || std::ranges::any_of(rows_, has_mark));
    return is_labelled ? std::optional(LabelLayout{.rows = true}) : std::nullopt;
  }

  [[nodiscard]] std::optional<LabelLayout> by_words_on_top() const {
    if (rows_.size() == 1) return LabelLayout{.rows = top().text.first && top().number.later};
    const bool names_one_column =
        top().text.first && top().filled == 1 && width_ <= 2 && !side_has_text_;
    if (!top().text.later && !names_one_column) return std::nullopt;
    return LabelLayout{.rows = has_row_labels_under_text(), .columns = true};
  }

  [[nodiscard]] bool has_labels_in_first_column() const {
    const std::size_t width = std::max(width_, top().filled);
    if (top().text.first || side_has_text_) {
      // A stray word in the first column of a square table is a bad cell, not a label.
      const auto has_text = [](const CellRow& row) { return row.text.first; };
      return width != rows_.size() || std::ranges::all_of(rows_, has_text);
    }
    return shape_ != Shape::any && width == rows_.size() + 1 && counts_upwards(side(0)) &&
           is_symmetric_from(0, 1);
  }

  void measure_body() {
    for (std::size_t i = 1; i < rows_.size(); ++i) {
      width_ = std::max(width_, rows_[i].filled);
      side_has_text_ = side_has_text_ || rows_[i].text.first;
    }
  }

  [[nodiscard]] const CellRow& top() const { return rows_.front(); }
  [[nodiscard]] std::size_t body_rows() const { return rows_.size() - 1; }

  [[nodiscard]] bool has_row_labels_under_text() const {
    if (top().texts[0].empty() || width_ == top().filled + 1) return true;
    if (side_has_text_) return top().filled != body_rows() || !rows_[1].number.first;
    const bool has_corner =
        top().filled == body_rows() + 1 || (top().filled == 2 && body_rows() > 2);
    return shape_ != Shape::any && has_corner && !top().number.first && are_distinct(side(1));
  }

  [[nodiscard]] std::optional<LabelLayout> by_numbers_on_top() const {
    constexpr LabelLayout both{true, true};
    const std::vector<double> whole_top(
        top().values.begin(), top().values.begin() + static_cast<std::ptrdiff_t>(top().filled));
    const std::vector<double> after_corner(whole_top.begin() + 1, whole_top.end());
    if (!top().number.first && !after_corner.empty() && are_distinct(after_corner)) {
      const bool blank = top().texts[0].empty();
      const bool fits = after_corner.size() == body_rows();
      if (blank && (side_has_text_ ||
                    (top().filled == 2 && (body_rows() > 2 || shape_ == Shape::square_or_vector))))
        return both;
      if (side_has_text_ && fits && width_ == top().filled) return both;
      if (!side_has_text_ && (fits || shape_ == Shape::any) && are_distinct(side(1))) {
        const bool like_labels =
            std::ranges::all_of(after_corner, is_whole) ||
            std::ranges::any_of(after_corner, [](double v) { return std::abs(v) > 1.0; });
        if (like_labels && (blank || same_members(after_corner, side(1))) && (blank || fits))
          return both;
        if (blank && fits) refuse_to_guess();
      }
    }
    if (shape_ == Shape::any || !top().number.first) return std::nullopt;

    if (top().filled == body_rows() && are_distinct(whole_top)) {
      if (width_ == top().filled + 1 && (side_has_text_ || same_members(whole_top, side(1))))
        return both;
      if (width_ == top().filled && width_ > 1 && counts_upwards(whole_top) &&
          is_symmetric_from(1, 0)) {
        return LabelLayout{.columns = true};
      }
    }
    // A zero corner, as MATLAB users write it, over equal labels and a unit diagonal.
    if (top().values[0] == 0.0 && body_rows() > 1 && counts_upwards(after_corner) &&
        after_corner == side(1) && cell(1, 1) == 1.0 && cell(2, 2) == 1.0 &&
        after_corner.back() > 1.0) {
      refuse_to_guess();
    }
    return std::nullopt;
  }

  [[noreturn]] void refuse_to_guess() const {
    reject({.file = name_, .line = top().line, .option = "labels"},
           "the first row and column could be labels or entries");
  }

  [[nodiscard]] double cell(std::size_t i, std::size_t j) const {
    return j < rows_[i].values.size() ? rows_[i].values[j] : std::nan("");
  }

  /// The first column, from the given row down.
  [[nodiscard]] std::vector<double> side(std::size_t first) const {
    std::vector<double> values;
    for (std::size_t i = first; i < rows_.size(); ++i) values.push_back(cell(i, 0));
    return values;
  }

  /// Whether the square below and to the right of that cell is symmetric, where it is filled in.
  [[nodiscard]] bool is_symmetric_from(std::size_t row, std::size_t column) const {
    for (std::size_t i = 0; row + i < rows_.size(); ++i) {
      if (rows_[row + i].filled < column + i + 1) return false;
      for (std::size_t j = 0; j < i; ++j) {
        const double below = cell(row + i, column + j);
        const double above = cell(row + j, column + i);
        if (std::abs(below - above) > 1e-6 * std::max(std::abs(below), std::abs(above)))
          return false;
      }
    }
    return true;
  }

  CellGrid& grid_;
  std::deque<CellRow>& rows_;
  const TableOptions& options_;
  Shape shape_;
  const std::string& name_;
  Table& table_;
  std::size_t width_ = 0;  // of the rows under the first
  bool side_has_text_ = false;
};

}  // namespace

LabelLayout detect_labels(CellGrid& grid, const TableOptions& options, const std::string& name,
                          Table& table) {
  return Detector(grid, options, name, table).detect();
}

}  // namespace svip::detail
