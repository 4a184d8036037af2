#include "io/label_levels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "io/number.hpp"

namespace svip::detail {
namespace {

/// One side may spell a number differently, as 2.0 or 2,0 for 2. It gets the other's spelling.
void respell_numbers(std::vector<LabelParts>& labels, const std::vector<LabelParts>& model) {
  const auto number = [](const std::string& text) {
    const std::optional<CellNumber> cell = parse_cell(text, 0);
    return cell && !std::isnan(cell->value) ? std::optional(cell->value) : std::nullopt;
  };
  for (std::size_t k = 0; k < model[0].size(); ++k) {
    std::set<std::string> known;
    std::map<std::optional<double>, std::string> spellings;
    for (const LabelParts& parts : model) {
      known.insert(parts[k]);
      if (const auto value = number(parts[k])) spellings.emplace(value, parts[k]);
    }
    for (LabelParts& parts : labels) {
      const auto found = spellings.find(number(parts[k]));
      if (found != spellings.end() && !known.contains(parts[k])) parts[k] = found->second;
    }
  }
}

bool is_word(const CellRow& row, std::size_t column) {
  return row.has_text_at(column) && !starts_with_error_value(row.texts[column]);
}

/// Tries the rows between titles and notes as a table whose labels have `depth` levels.
class LevelJoiner {
 public:
  LevelJoiner(CellGrid& grid, const TableOptions& options, std::size_t depth)
      : grid_(grid), rows_(grid.rows), options_(options), depth_(depth), end_(rows_.size()) {
    const auto is_prose = [](const CellRow& row) { return row.filled == 1 && row.text.first; };
    while (top_ < end_ && is_prose(rows_[top_])) ++top_;
    while (top_ < end_ && is_prose(rows_[end_ - 1])) --end_;
  }

  /// A row of the header for each level, and perhaps one more that names the levels.
  bool joins_both_sides(LabelLevels& levels) {
    if (end_ < top_ + depth_ + 2) return false;
    const std::size_t width = rows_[top_ + depth_ - 1].filled;
    if (width < depth_ + 2 || end_ - top_ < width || end_ - top_ > width + 1) return false;
    const std::size_t body = end_ - (width - depth_);
    const bool has_names = body > top_ + depth_;
    if (has_names && (rows_[body - 1].filled > depth_ || rows_[body - 1].has_number()))
      return false;
    if (!has_corner_of_names(0) && !has_corner_of_names(depth_ - 1)) return false;

    std::vector<LabelParts> down = row_parts(body);
    std::vector<LabelParts> across = column_parts(width);
    respell_numbers(across, down);
    const std::set<LabelParts> known(across.begin(), across.end());
    const auto shared =
        std::ranges::count_if(down, [&](const LabelParts& parts) { return known.contains(parts); });
    const bool opens_with_words =
        is_word(rows_[top_], depth_) && is_word(rows_[body], 0) && has_corner_of_names(0);
    if (2 * shared <= std::ssize(down) && !opens_with_words) return false;
    if (!has_names && !has_words(body) && !has_numbers_as_labels(body)) return false;

    levels.names = has_names ? parts_of(rows_[body - 1]) : LabelParts{};
    CellRow header{
        rows_[top_].line, std::vector(across.size() + 1, std::nan("")), {""}, across.size() + 1};
    for (const LabelParts& parts : across) header.texts.push_back(joined_label(parts));
    keep_body(body, down);
    rows_.push_front(std::move(header));
    levels.parts = std::move(down);
    return true;
  }

  /// One header, over several columns of labels such as a sector and a ticker.
  bool joins_row_labels() {
    if (end_ < top_ + 3) return false;
    CellRow& top = rows_[top_];
    const std::size_t body = top_ + 1;
    if (top.filled != end_ - body + depth_ || top.texts.size() < top.filled ||
        rows_[end_ - 1].filled != top.filled)
      return false;
    const std::set<std::string> names(top.texts.begin() + static_cast<std::ptrdiff_t>(depth_),
                                      top.texts.begin() + static_cast<std::ptrdiff_t>(top.filled));
    if (names.contains("")) return false;
    for (std::size_t k = 1; k < depth_; ++k) {
      for (std::size_t i = body; i < end_ && !top.texts[k].empty(); ++i) {
        if (!is_word(rows_[i], k) && !(k + 1 < depth_ && rows_[i].text_at(k).empty())) return false;
      }
    }
    if (!top.text.later && !top.texts[0].empty()) return false;

    // If one level alone repeats the header, the others only describe it.
    std::vector<LabelParts> down = row_parts(body);
    for (std::size_t k = 0; k < down[0].size(); ++k) {
      std::set<std::string> level;
      for (const LabelParts& parts : down) level.insert(parts[k]);
      if (level != names) continue;
      for (LabelParts& parts : down) parts = LabelParts{parts[k]};
    }
    CellRow header = std::move(top);
    header.merge_label(depth_, "");
    keep_body(body, down);
    rows_.push_front(std::move(header));
    return true;
  }

  /// A value for each variable of a main table that has these levels.
  bool joins_vector_labels() {
    if (options_.shape != Shape::square_or_vector || options_.label_depth != depth_ ||
        options_.order <= depth_ || end_ < top_ + options_.order)
      return false;
    for (std::size_t i = top_; i < end_; ++i) {
      if (rows_[i].filled != depth_ + 1) return false;
    }
    if (options_.order == depth_ + 1 && !has_words(end_ - 1)) return false;
    const bool has_header = is_word(rows_[top_], depth_) || rows_[top_].texts[0].empty();
    const std::size_t body = top_ + (has_header ? 1 : 0);
    keep_body(body, row_parts(body));
    return true;
  }

 private:
  /// Whether the corner is empty, but for names in that column.
  [[nodiscard]] bool has_corner_of_names(std::size_t column) const {
    for (std::size_t i = top_; i < top_ + depth_; ++i) {
      if (rows_[i].text_at(depth_).empty() || rows_[i].texts.size() < rows_[i].filled) return false;
      for (std::size_t k = 0; k < depth_; ++k) {
        if (!rows_[i].texts[k].empty() && (k != column || !is_word(rows_[i], k))) return false;
      }
    }
    return true;
  }

  [[nodiscard]] bool has_words(std::size_t body) const {
    for (std::size_t i = body; i < end_; ++i) {
      for (std::size_t k = 0; k < depth_; ++k) {
        if (is_word(rows_[i], k)) return true;
      }
    }
    return false;
  }

  /// Without any word, the table may also be a bare symmetric one whose corner is missing.
  [[nodiscard]] bool has_numbers_as_labels(std::size_t body) const {
    if (options_.order > 0) return options_.label_depth == depth_;
    const auto labels = rows_[top_].values.begin() + static_cast<std::ptrdiff_t>(depth_);
    const auto is_correlation = [](double value) { return value != 0.0 && std::abs(value) < 1.0; };
    return std::none_of(labels, rows_[top_].values.end(), is_correlation) &&
           rows_[body].filled > depth_ && !std::isnan(rows_[body].values[depth_]);
  }

  [[nodiscard]] LabelParts parts_of(const CellRow& row) const {
    LabelParts parts;
    for (std::size_t k = 0; k < depth_; ++k) parts.push_back(row.text_at(k));
    return parts;
  }

  [[nodiscard]] std::vector<LabelParts> row_parts(std::size_t body) const {
    std::vector<LabelParts> labels;
    for (std::size_t i = body; i < end_; ++i) labels.push_back(parts_of(rows_[i]));
    fill_outer_levels(labels);
    return labels;
  }

  [[nodiscard]] std::vector<LabelParts> column_parts(std::size_t width) const {
    std::vector<LabelParts> labels(width - depth_);
    for (std::size_t j = depth_; j < width; ++j) {
      for (std::size_t k = 0; k < depth_; ++k)
        labels[j - depth_].push_back(rows_[top_ + k].text_at(j));
    }
    fill_outer_levels(labels);
    return labels;
  }

  void keep_body(std::size_t body, const std::vector<LabelParts>& labels) {
    rows_.resize(end_);
    rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(body));
    for (std::size_t i = 0; i < rows_.size(); ++i)
      rows_[i].merge_label(depth_, joined_label(labels[i]));
    grid_.label_columns = depth_;
  }

  CellGrid& grid_;
  std::deque<CellRow>& rows_;
  const TableOptions& options_;
  std::size_t depth_;
  std::size_t top_ = 0;
  std::size_t end_;
};

}  // namespace

std::string joined_label(const LabelParts& parts) {
  return fmt::format("{}", fmt::join(parts, "/"));
}

void fill_outer_levels(std::vector<LabelParts>& labels) {
  for (std::size_t i = 1; i < labels.size(); ++i) {
    for (std::size_t k = 0; k + 1 < labels[i].size() && labels[i][k].empty(); ++k)
      labels[i][k] = labels[i - 1][k];
  }
}

std::optional<LabelLayout> join_label_levels(CellGrid& grid, const TableOptions& options,
                                             LabelLevels& levels) {
  for (std::size_t depth = 2; depth <= max_label_columns; ++depth) {
    LevelJoiner joiner(grid, options, depth);
    if (joiner.joins_both_sides(levels)) return LabelLayout{true, true};
    if (joiner.joins_vector_labels()) return LabelLayout{.rows = true};
    if (joiner.joins_row_labels()) return LabelLayout{true, true};
  }
  return std::nullopt;
}

}  // namespace svip::detail
