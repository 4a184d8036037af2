#include "io/csv.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "io/cell_words.hpp"
#include "io/decimal_marks.hpp"
#include "io/label_detection.hpp"
#include "io/long_table.hpp"
#include "io/number.hpp"
#include "io/observation_table.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

void write_label(OutputFile& file, std::string label) {
  if (starts_like_formula(label) && !parse_number(label)) label = fmt::format("'{}", label);
  const bool needs_quotes =
      label.find_first_of(",;|\t\r\n \"#%") != std::string::npos || label.starts_with("//");
  if (!needs_quotes) return file.write(label);
  file.write("\"");
  for (const char& c : label) file.write(c == '"' ? "\"\"" : std::string_view(&c, 1));
  file.write("\"");
}

void write_labels(OutputFile& file, const std::vector<std::string>& labels,
                  std::string_view separator) {
  for (std::size_t k = 0; k < labels.size(); ++k) {
    if (k > 0) file.write(separator);
    write_label(file, labels[k]);
  }
}

class TableBuilder {
 public:
  TableBuilder(CellGrid grid, const TableOptions& options, const std::string& name)
      : grid_(std::move(grid)), rows_(grid_.rows), options_(options), name_(name) {}

  Table build() {
    if (rows_.empty()) reject(in_file(name_), "the file holds no numbers");
    const LabelLayout layout = detect_labels(grid_, options_, name_, table_);
    if (grid_.has_restored_blanks) columns_ = rows_.front().values.size();
    first_ = layout.rows ? 1 : 0;
    table_.label_columns = layout.rows ? grid_.label_columns : 0;
    if (layout.columns) {
      header_ = std::move(rows_.front());
      rows_.pop_front();
    }
    for (const CellRow& row : rows_) {
      reject_text(row, first_);
      columns_ = std::max(columns_, filled(row));
    }
    if (columns_ == 0) reject(in_file(name_), "the file holds no numbers");
    check_decimal_marks();
    check_shape();
    if (header_) read_header();
    if (!header_ && grid_.comment.cells.size() == columns_)
      table_.comment = std::move(grid_.comment);
    for (std::vector<std::string>& parts : table_.levels.parts)
      std::ranges::transform(parts, parts.begin(), label_from);
    std::ranges::transform(table_.levels.names, table_.levels.names.begin(), label_from);
    fill_values();
    if (!options_.labels) reject_stray_levels();
    return std::move(table_);
  }

 private:
  [[nodiscard]] std::size_t filled(const CellRow& row) const {
    return row.filled - std::min(row.filled, first_);
  }

  void reject_text(const CellRow& row, std::size_t from) const {
    if (!row.text.later && !(row.text.first && from == 0)) return;
    for (std::size_t j = from; j < row.texts.size(); ++j) {
      if (!row.has_text_at(j)) continue;
      reject(in_file(name_, row.line, j + grid_.label_columns), "{} is not a number{}",
             excerpt(row.texts[j]), advice_on_text(row));
    }
  }

  [[nodiscard]] std::string_view advice_on_text(const CellRow& row) const {
    if (header_ && &row != &*header_ && row.texts == header_->texts)
      return "; a second table seems to start here, and a file must hold only one";
    const auto is_pair = [](const CellRow& other) {
      return other.has_text_at(0) && other.has_text_at(1);
    };
    if (rows_.size() > 2 && std::all_of(rows_.begin() + 1, rows_.end(), is_pair))
      return "; a list of pairs must have just two columns of names and one of values";
    return options_.order == 0 && rows_.size() > row.filled + 1
               ? "; if the rows are observations, such as returns, use `observations`"
               : "";
  }

  void check_decimal_marks() const {
    DecimalMarks marks;
    for (const CellRow& row : rows_) marks.note_row(row, first_ == 0);
    marks.check(name_);
  }

  [[nodiscard]] bool is_triangle(bool lower) const {
    const std::size_t n = rows_.size();
    for (std::size_t i = 0; i < n; ++i) {
      if (filled(rows_[i]) != (lower ? i + 1 : n - i)) return false;
    }
    return options_.shape != Shape::any;
  }

  void check_shape() {
    const std::size_t n = rows_.size();
    // Rows may end in missing cells, as long as their separators are there.
    const auto cells = [&](const CellRow& row) { return row.values.size() - first_; };
    const bool padded =
        std::ranges::all_of(rows_, [&](const CellRow& row) { return cells(row) >= n; });
    if (padded && columns_ < n &&
        (header_ ? header_->filled >= n + first_ : grid_.is_bare(options_.order, options_.order)))
      columns_ = n;
    shifted_upper_ = is_triangle(false) && !padded;
    if (shifted_upper_ || is_triangle(true)) return;

    const auto is_short = [&](const CellRow& row) { return cells(row) < columns_; };
    if (std::ranges::any_of(rows_, is_short)) reject_ragged();
    const bool is_vector = n == 1 || columns_ == 1;
    if (n == columns_ || options_.shape == Shape::any ||
        (options_.shape == Shape::square_or_vector && is_vector)) {
      return;
    }
    // Numbers among the words of a header that does not fit: it was a row with a bad cell.
    if (header_ && (header_->number.first || header_->number.later)) reject_text(*header_, first_);
    reject({.file = name_, .option = "delimiter"},
           "the table has {} rows and {} columns of numbers, so it is not square; it may have "
           "numeric labels, or have been split wrongly{}",
           n, columns_, advice_on_shape(n, columns_, options_));
  }

  [[noreturn]] void reject_ragged() const {
    // Blame the row that differs from a square, if some row does not.
    const auto is_square = [&](const CellRow& row) { return filled(row) == rows_.size(); };
    const auto model = std::ranges::find_if(rows_, is_square);
    const CellRow& good =
        model != rows_.end() ? *model : *std::ranges::max_element(rows_, {}, &CellRow::filled);
    const CellRow& bad = *std::ranges::find_if(rows_, [&](const CellRow& row) {
      return row.filled > good.filled || row.values.size() < good.filled;
    });
    reject(in_file(name_, bad.line),
           "the row has {} entries, but line {} has {}; the table is ragged", filled(bad),
           good.line, filled(good));
  }

  void read_header() {
    const std::size_t count = header_->filled;
    const bool has_corner = first_ == 1 && count == columns_ + 1;
    if ((count != columns_ && !has_corner) || header_->texts.size() < count) {
      reject({.file = name_, .line = header_->line, .option = "labels"},
             "the header has {} cells, but the rows have {} numbers, so it may be no header", count,
             columns_);
    }
    if (has_corner) table_.corner = label_from(header_->texts[0]);
    for (std::size_t j = has_corner ? 1 : 0; j < count; ++j) {
      table_.column_labels.push_back(label_from(header_->texts[j]));
    }
  }

  /// Read as plain labels, the inner level of a damaged two-level table would pass for a variable
  /// with no name and no variance.
  void reject_stray_levels() const {
    const std::vector<std::string>& labels = table_.row_labels;
    if (!header_ || labels.empty() || !table_.column_labels[0].empty() ||
        !std::isnan(table_.values(0, 0)) ||
        std::set(labels.begin(), labels.end()).size() == labels.size())
      return;
    reject(in_file(name_, header_->line),
           "the labels seem to have several levels, but the header's do not match the rows'; the "
           "header needs just one row for each level");
  }

  void fill_values() {
    const std::size_t n = rows_.size();
    require_memory(2.0 * sizeof(double) * static_cast<double>(n) * static_cast<double>(columns_),
                   name_);
    arma::mat transposed(columns_, n, arma::fill::none);
    for (std::size_t i = 0; i < n; ++i) {
      CellRow& row = rows_[i];
      std::fill_n(transposed.colptr(i), columns_, std::nan(""));
      std::copy_n(row.values.data() + first_, filled(row),
                  transposed.colptr(i) + (shifted_upper_ ? i : 0));
      if (first_ == 1) table_.row_labels.push_back(label_from(row.texts[0]));
      table_.lines.push_back(row.line);
      row = {};
    }
    table_.values = transposed.t();
  }

  CellGrid grid_;
  std::deque<CellRow>& rows_;
  const TableOptions& options_;
  const std::string& name_;
  std::optional<CellRow> header_;
  std::size_t first_ = 0;  // the first column of numbers
  std::size_t columns_ = 0;
  bool shifted_upper_ = false;  // an upper triangle whose rows all start on the left
  Table table_;
};

/// Of cells that may also be a list of pairs; nothing unless they make what was asked for.
std::optional<Table> matrix_as_it_stands(const CellGrid& grid, const TableOptions& options,
                                         const std::string& name) {
  try {
    Table table = TableBuilder(grid, options, name).build();
    const arma::mat& values = table.values;
    const bool fits = options.order == 0 || options.label_depth > 1 ||
                      (values.n_rows > 1 && values.is_symmetric()) ||
                      options.order == std::max(values.n_rows, values.n_cols) ||
                      (!table.row_labels.empty() && table.row_labels == table.column_labels);
    return fits ? std::optional(std::move(table)) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

Table matrix_in(CellGrid grid, const TableOptions& options, const std::string& name) {
  if (options.shape == Shape::any) return TableBuilder(std::move(grid), options, name).build();
  drop_remarks_on_pairs(grid);
  const std::optional<PairList> pairs = find_pair_list(grid, options);
  if (!pairs) return TableBuilder(std::move(grid), options, name).build();
  const std::optional<Table> square =
      pairs->may_be_square ? matrix_as_it_stands(grid, options, name) : std::nullopt;
  return square ? *square : long_table(*pairs, grid.margin, options, name);
}

/// The first cell that shows a spreadsheet's error, and the refusal that names it.
struct FailedFormula {
  std::string text;
  InputError refusal;
};

std::optional<FailedFormula> first_failed_formula(const CellGrid& grid, const std::string& name) {
  for (const CellRow& row : grid.rows) {
    for (std::size_t j = 0; (row.text.first || row.text.later) && j < row.texts.size(); ++j) {
      if (!row.has_text_at(j) || !starts_with_error_value(row.texts[j])) continue;
      return FailedFormula{
          row.texts[j],
          input_error(in_file(name, row.line, grid.margin + j + 1),
                      excerpt(row.texts[j]) + " is not a number, but a spreadsheet's error; mend "
                                              "the formula, or put a number in its place")};
    }
  }
  return std::nullopt;
}

/// An error value may stand in a title or a label. But if it was taken for one and a variable is
/// lost, it stood for an entry.
bool has_lost_variable(const Table& table, const TableOptions& options, const std::string& error) {
  if (std::ranges::count(table.row_labels, error) > 1 ||
      std::ranges::count(table.column_labels, error) > 1)
    return true;
  if (options.order == 0) return table.values.is_vec();
  return std::max(table.values.n_rows, table.values.n_cols) != options.order;
}

/// As pandas writes it: a row for each level, and one more if the levels have names.
void write_header_of_levels(OutputFile& file, const LabelLevels& levels,
                            std::string_view separator) {
  for (std::size_t k = 0; k < levels.depth(); ++k) {
    if (!levels.names.empty()) write_label(file, levels.names[k]);
    for (std::size_t j = 1; j < levels.depth(); ++j) file.write(separator);
    for (const std::vector<std::string>& parts : levels.parts) {
      file.write(separator);
      write_label(file, parts[k]);
    }
    file.write("\n");
  }
  if (levels.names.empty()) return;
  write_labels(file, levels.names, separator);
  for (std::size_t j = 0; j < levels.parts.size(); ++j) file.write(separator);
  file.write("\n");
}

}  // namespace

Table read_csv(InputFile& file, const TableOptions& options) {
  CellGrid grid = read_cells(file, options.dialect);
  if (options.holds_observations) return observations_in(std::move(grid), options, file.name());
  const std::optional<FailedFormula> failed = first_failed_formula(grid, file.name());
  try {
    Table table = matrix_in(std::move(grid), options, file.name());
    if (!failed || !has_lost_variable(table, options, failed->text)) return table;
  } catch (const InputError&) {
    // Where an error value passed for a label, the complaint is only its consequence.
    if (!failed) throw;
  }
  throw InputError(failed->refusal);
}

std::string advice_on_shape(std::size_t rows, std::size_t columns, const TableOptions& options) {
  if (options.order > 0 || std::min(rows, columns) < 2) return "";
  return rows > columns + 1 ? ". It seems to hold observations, such as returns: use `observations`"
                            : ". If it holds observations, such as returns, use `observations`";
}

void write_csv(OutputFile& file, const arma::mat& values, const Table& labels, char delimiter,
               std::optional<int> decimals) {
  const std::string_view separator(&delimiter, 1);
  const bool has_row_labels = !labels.row_labels.empty();
  const bool has_levels = labels.levels.depth() > 1;
  if (has_levels) {
    write_header_of_levels(file, labels.levels, separator);
  } else if (!labels.column_labels.empty()) {
    if (has_row_labels) {
      write_label(file, labels.corner);
      file.write(separator);
    }
    write_labels(file, labels.column_labels, separator);
    file.write("\n");
  }
  for (std::size_t i = 0; i < values.n_rows; ++i) {
    if (has_levels) write_labels(file, labels.levels.parts[i], separator);
    if (has_row_labels && !has_levels) write_label(file, labels.row_labels[i]);
    for (std::size_t j = 0; j < values.n_cols; ++j) {
      if (has_row_labels || j > 0) file.write(separator);
      if (decimals) {
        file.print("{:.{}f}", values.at(i, j) + 0.0, *decimals);  // -0 + 0 is 0
      } else {
        file.write_number(values.at(i, j));
      }
    }
    file.write("\n");
  }
}

}  // namespace svip::detail
