#include "io/constraint_table.hpp"

#include <algorithm>
#include <array>

#include "io/cell_words.hpp"
#include "io/decimal_marks.hpp"
#include "io/foreign_formats.hpp"
#include "io/number.hpp"
#include "io/row_index.hpp"
#include "io/table.hpp"
#include "io/workbook/workbook_reader.hpp"
#include "models/inputs/labels.hpp"
#include "svip/files.hpp"

namespace svip {
namespace detail {
namespace {

constexpr std::string_view constraint_columns =
    "the columns are a, b and any of value, lower, upper and weight";

struct NumberColumn {
  std::string_view name;
  std::optional<double> PairConstraint::*member;
};
constexpr std::array number_columns{
    NumberColumn{"value", &PairConstraint::value}, NumberColumn{"lower", &PairConstraint::lower},
    NumberColumn{"upper", &PairConstraint::upper}, NumberColumn{"weight", &PairConstraint::weight}};

/// The one that parts a and b in the header; 0 if none is found. The rows are no guide, as they
/// may hold more words than numbers.
char delimiter_of_header(const InputFile& file) {
  const std::string head = plain_head(file);
  std::vector<std::string_view> lines;
  for (std::size_t at = 0, end = 0; at < head.size(); at = end + 1) {
    end = std::min(head.find('\n', at), head.size());
    lines.push_back(std::string_view(head).substr(at, end - at));
  }
  std::vector<std::string_view> words;
  for (const std::string_view line : lines) {
    split_words(line, words, ",;|\"\xC2\xA0");
    const auto has = [&](std::string_view word) { return std::ranges::count(words, word) > 0; };
    if (line.starts_with('#') || !has("a") || !has("b")) continue;
    const auto count = [&](char c) { return std::ranges::count(line, c); };
    const char most = std::ranges::max(std::array{'\t', ';', '|', ','}, {}, count);
    if (count(most) >= 2) return most;
    if (std::ranges::all_of(words, [](std::string_view word) {
          return is_one_of(word, "a b value lower upper weight");
        }))
      return count(most) > 0 ? most : ' ';
  }
  return 0;
}

class ConstraintReader {
 public:
  ConstraintReader(CellGrid grid, char decimal, const std::string& file)
      : grid_(std::move(grid)), rows_(grid_.rows), decimal_(decimal), file_(file) {}

  std::vector<PairConstraint> read() {
    take_header();
    while (!rows_.empty() && is_note(rows_.back())) rows_.pop_back();
    restore_corner();
    for (std::size_t j = 0; j < names_.size(); ++j) check_column(j);
    const auto is_there = [&](const NumberColumn& kind) {
      return column(kind.name) < names_.size();
    };
    if (std::ranges::none_of(number_columns, is_there)) {
      reject(in_file(file_, header_.line), "the header names no column of numbers; {}",
             constraint_columns);
    }
    std::vector<PairConstraint> constraints;
    for (const CellRow& row : rows_) constraints.push_back(constraint_of(row));
    marks_.check(file_);
    return constraints;
  }

 private:
  [[nodiscard]] std::size_t column(std::string_view name) const {
    return static_cast<std::size_t>(std::ranges::find(names_, name) - names_.begin());
  }
  [[nodiscard]] InputError::Details at(const CellRow& row, std::size_t j) const {
    return in_file(file_, row.line, grid_.margin + j + 1);
  }

  bool names_pair(const std::vector<std::string>& cells) {
    names_.clear();
    for (const std::string& cell : cells) names_.push_back(lower_case(cell));
    while (!names_.empty() && names_.back().empty()) names_.pop_back();
    return column("a") < names_.size() && column("b") < names_.size();
  }

  void take_header() {
    const std::size_t first_line = rows_.empty() ? 0 : rows_.front().line;
    // Variables may be called a and b too, so a row with a number is no header.
    const auto header = std::ranges::find_if(
        rows_, [&](const CellRow& row) { return !row.has_number() && names_pair(row.texts); });
    if (header != rows_.end()) {
      header_ = std::move(*header);
      rows_.erase(rows_.begin(), header + 1);
    } else if (names_pair(grid_.comment.cells)) {
      header_.texts = grid_.comment.cells;
    } else {
      reject(in_file(file_, first_line), "no header names the columns a and b; {}",
             constraint_columns);
    }
  }

  /// R's write.table has no name over its row numbers.
  void restore_corner() {
    double number = 0.0;
    const auto is_numbered = [&](const CellRow& row) {
      return row.values.size() == names_.size() + 1 && row.values[0] == ++number;
    };
    if (rows_.empty() || header_.texts.size() > names_.size() ||
        !std::ranges::all_of(rows_, is_numbered))
      return;
    names_.insert(names_.begin(), "");
    header_.texts.insert(header_.texts.begin(), "");
  }

  [[nodiscard]] bool is_note(const CellRow& row) const {
    if (row.filled == 1) return row.text.first;
    // A sentence that its commas or blanks have cut up.
    const auto has_word = [&](const NumberColumn& kind) {
      return has_word_at(row, column(kind.name));
    };
    return !row.has_number() && row.texts[0].find(':') != std::string::npos &&
           (row.filled == 2 || std::ranges::any_of(number_columns, has_word));
  }

  /// A column of another name is ignored only if it holds remarks or an index.
  void check_column(std::size_t j) const {
    const std::string& name = names_[j];
    if (is_one_of(name, "a b value lower upper weight")) {
      if (column(name) < j) reject(at(header_, j), "the column {} is there twice", excerpt(name));
      return;
    }
    const auto count = [&](const auto& holds) {
      return std::ranges::count_if(rows_, [&](const CellRow& row) { return holds(row, j); });
    };
    const auto numbers = count(has_number_at);
    const bool is_remark = is_one_of(
        name, "note notes comment comments remark remarks source reason description owner desk");
    if (is_remark || (name.empty() ? j < column("a") && j < column("b") : is_index_name(name))) {
      const auto is_fraction = [](const CellRow& row, std::size_t k) {
        return has_number_at(row, k) && !is_whole(row.values[k]);
      };
      if (is_remark || count(is_fraction) == 0) return;
    }
    const auto near = nearest_label(name, {"value", "lower", "upper", "weight"});
    if (numbers == 0 || (!near && numbers < count(has_word_at))) return;
    reject(at(header_, j), "the column {} holds numbers, but is unknown; {}",
           excerpt(header_.texts[j]),
           near ? fmt::format("did you mean {}?", *near)
                : fmt::format("{}, and note for remarks", constraint_columns));
  }

  PairConstraint constraint_of(const CellRow& row) {
    for (std::size_t j = names_.size(); j < row.filled; ++j) {
      if (!has_number_at(row, j)) continue;
      reject({.file = file_, .line = row.line, .option = "delimiter"},
             "the row has {} cells, which is more than the {} of the header", row.filled,
             names_.size());
    }
    if (grid_.is_blank_delimited && row.filled < names_.size()) {
      reject(in_file(file_, row.line),
             "the row has {} cells, but the header has {}; between blanks, write NA for nothing",
             row.filled, names_.size());
    }
    PairConstraint constraint{name_in(row, "a"), name_in(row, "b")};
    constraint.line = row.line;
    for (const auto& [name, member] : number_columns) {
      const std::size_t j = column(name);
      if (j == names_.size()) continue;
      if (has_word_at(row, j)) {
        reject(at(row, j), "{} is not a number, under {} for the pair ({}, {})",
               excerpt(row.texts[j]), name, constraint.a, constraint.b);
      }
      if (!has_number_at(row, j)) continue;
      constraint.*member = row.values[j];
      marks_.note_cell(row, j, decimal_);
    }
    return constraint;
  }

  [[nodiscard]] std::string name_in(const CellRow& row, std::string_view side) const {
    std::string name = name_at(row, column(side));
    if (name.empty()) reject(at(row, column(side)), "the name under {} is missing", side);
    return name;
  }

  CellGrid grid_;
  std::deque<CellRow>& rows_;
  char decimal_;
  const std::string& file_;
  CellRow header_;
  std::vector<std::string> names_;  // in lower case
  DecimalMarks marks_;
};

}  // namespace

std::vector<PairConstraint> read_constraint_table(InputFile& file, Dialect dialect) {
  if (!is_workbook(file)) {
    reject_foreign_format(file);
    if (dialect.delimiter == 0) dialect.delimiter = delimiter_of_header(file);
  }
  dialect.may_lack_sheet = true;
  return naming_cells(file, [&] {
    std::vector<PairConstraint> constraints =
        ConstraintReader(read_cells(file, dialect), dialect.decimal, file.name()).read();
    // A list has no warnings, and another sheet may hold another scenario.
    if (!file.sheet().rivals.empty())
      reject(in_file(file.name()), "it may not be the list of constraints that is meant");
    return constraints;
  });
}

}  // namespace detail

std::vector<PairConstraint> read_constraints(const std::filesystem::path& path,
                                             const TableFormat& format) {
  detail::InputFile file(path);
  return detail::read_constraint_table(file, detail::options_for(format).dialect);
}

}  // namespace svip
