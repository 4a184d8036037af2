#include "io/label_detection.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "support/errors.hpp"

namespace svip::detail {
namespace {

bool has_number(const CellRow& row) {
  return row.number.first || row.number.later;
}

bool is_whole(double value) {
  return value == std::floor(value);
}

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

class Detector {
 public:
  Detector(const std::deque<CellRow>& rows, Shape shape, const std::string& name)
      : rows_(rows), top_(rows.front()), shape_(shape), name_(name) {
    for (std::size_t i = 1; i < rows.size(); ++i) {
      width_ = std::max(width_, rows[i].filled);
      side_has_text_ = side_has_text_ || rows[i].text.first;
    }
  }

  [[nodiscard]] LabelLayout detect() const {
    if (rows_.size() == 1) return {.rows = top_.text.first && top_.number.later};
    if (top_.text.later ||
        (top_.text.first && top_.filled == 1 && width_ <= 2 && !side_has_text_)) {
      return {.rows = has_row_labels_under_text(), .columns = true};
    }
    if (const std::optional<LabelLayout> layout = with_numeric_header()) return *layout;
    if (top_.text.first || side_has_text_) {
      // A stray word in the first column of a square table is a bad cell, not a label.
      const auto has_text = [](const CellRow& row) { return row.text.first; };
      return {.rows = std::max(width_, top_.filled) != rows_.size() ||
                      std::ranges::all_of(rows_, has_text)};
    }
    return {.rows = shape_ != Shape::any && std::max(width_, top_.filled) == rows_.size() + 1 &&
                    counts_upwards(side(0)) && is_symmetric_from(0, 1)};
  }

 private:
  [[nodiscard]] std::size_t body_rows() const { return rows_.size() - 1; }

  [[nodiscard]] bool has_row_labels_under_text() const {
    if (top_.texts[0].empty() || width_ == top_.filled + 1) return true;
    if (side_has_text_) return top_.filled != body_rows() || !rows_[1].number.first;
    const bool has_corner = top_.filled == body_rows() + 1 || (top_.filled == 2 && body_rows() > 2);
    return shape_ != Shape::any && has_corner && !top_.number.first && are_distinct(side(1));
  }

  [[nodiscard]] std::optional<LabelLayout> with_numeric_header() const {
    constexpr LabelLayout both{true, true};
    const std::vector<double> whole_top(
        top_.values.begin(), top_.values.begin() + static_cast<std::ptrdiff_t>(top_.filled));
    const std::vector<double> after_corner(whole_top.begin() + 1, whole_top.end());
    if (!top_.number.first && !after_corner.empty() && are_distinct(after_corner)) {
      const bool blank = top_.texts[0].empty();
      const bool fits = after_corner.size() == body_rows();
      if (blank && (side_has_text_ ||
                    (top_.filled == 2 && (body_rows() > 2 || shape_ == Shape::square_or_vector))))
        return both;
      if (side_has_text_ && fits && width_ == top_.filled) return both;
      if (!side_has_text_ && (fits || shape_ == Shape::any) && are_distinct(side(1))) {
        const bool like_labels =
            std::ranges::all_of(after_corner, is_whole) ||
            std::ranges::any_of(after_corner, [](double v) { return std::abs(v) > 1.0; });
        if (like_labels && (blank || same_members(after_corner, side(1))) && (blank || fits))
          return both;
        if (blank && fits) refuse_to_guess();
      }
    }
    if (shape_ == Shape::any || !top_.number.first) return std::nullopt;

    if (top_.filled == body_rows() && are_distinct(whole_top)) {
      if (width_ == top_.filled + 1 && (side_has_text_ || same_members(whole_top, side(1))))
        return both;
      if (width_ == top_.filled && width_ > 1 && counts_upwards(whole_top) &&
          is_symmetric_from(1, 0)) {
        return LabelLayout{.columns = true};
      }
    }
    // A zero corner, as MATLAB users write it, over equal labels and a unit diagonal.
    if (top_.values[0] == 0.0 && body_rows() > 1 && counts_upwards(after_corner) &&
        after_corner == side(1) && cell(1, 1) == 1.0 && cell(2, 2) == 1.0 &&
        after_corner.back() > 1.0) {
      refuse_to_guess();
    }
    return std::nullopt;
  }

  [[noreturn]] void refuse_to_guess() const {
    reject(
        "{}: line {}: the first row and column could be labels or entries; say which with "
        "--labels both or --labels none",
        name_, top_.line);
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

  const std::deque<CellRow>& rows_;
  const CellRow& top_;
  Shape shape_;
  const std::string& name_;
  std::size_t width_ = 0;  // of the rows under the first
  bool side_has_text_ = false;
};

}  // namespace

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
    if (is_wordy(next) && !has_number(next)) return true;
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
    const bool is_header = names_columns(rows[0]) && is_wordy(rows[1]) && !has_number(rows[1]) &&
                           !names_columns(rows[1]);
    rows.erase(rows.begin() + (is_header ? 1 : 0));
  }
  const auto is_note = [&](const CellRow& row) {
    return width > 1 && row.filled == 1 && row.text.first &&
           std::ranges::find(rows.front().texts, row.texts[0]) == rows.front().texts.end();
  };
  while (rows.size() > 1 && is_note(rows.back())) rows.pop_back();
}

bool has_numeric_header(const std::deque<CellRow>& rows) {
  const std::vector<double>& top = rows.front().values;
  bool mirrors_side = rows.size() == top.size();
  for (std::size_t i = 1; mirrors_side && i < rows.size(); ++i)
    mirrors_side = rows[i].values[0] == top[i];
  return counts_upwards(top) && !mirrors_side;
}

LabelLayout detect_labels(const std::deque<CellRow>& rows, Shape shape, const std::string& name) {
  return Detector(rows, shape, name).detect();
}

}  // namespace svip::detail
