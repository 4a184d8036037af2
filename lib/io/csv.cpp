#include "io/csv.hpp"

#include <algorithm>
#include <cmath>

#include "io/label_detection.hpp"
#include "io/number.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first.
bool starts_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@").find(text[first]) != std::string_view::npos;
}

std::string label_from(const std::string& cell) {
  return cell.starts_with('\'') && starts_like_formula(cell) ? cell.substr(1) : cell;
}

void write_label(OutputFile& file, std::string label) {
  if (starts_like_formula(label) && !parse_number(label)) label = fmt::format("'{}", label);
  const bool needs_quotes =
      label.find_first_of(",;|\t\r\n \"#%") != std::string::npos || label.starts_with("//");
  if (!needs_quotes) return file.write(label);
  file.write("\"");
  for (const char& c : label) file.write(c == '"' ? "\"\"" : std::string_view(&c, 1));
  file.write("\"");
}

class TableBuilder {
 public:
  TableBuilder(const TableOptions& options, const std::string& name)
      : options_(options), name_(name) {}

  Table build(CellGrid grid) {
    std::optional<LabelLayout> known = keep_blank_variables(grid);
    rows_ = std::move(grid.rows);
    if (!known) drop_prose(rows_);
    if (rows_.empty()) reject("{}: the file holds no numbers", name_);
    if (!known) known = layout_by_size();
    if (!known) known = options_.labels;
    const LabelLayout layout = known ? *known : detect_labels(rows_, options_.shape, name_);
    first_ = layout.rows ? 1 : 0;
    if (layout.columns) {
      header_ = std::move(rows_.front());
      rows_.pop_front();
    }
    for (const CellRow& row : rows_) {
      reject_text(row, first_);
      columns_ = std::max(columns_, filled(row));
    }
    if (columns_ == 0) reject("{}: the file holds no numbers", name_);
    check_decimal_marks();
    check_shape();
    if (header_) read_header();
    if (!header_ && grid.comment.size() == columns_)
      table_.comment_labels = std::move(grid.comment);
    fill_values();
    return std::move(table_);
  }

 private:
  /// A blank row is spacing, unless it completes a square that a header, another table or the
  /// user's flag vouches for. If so, it is put back, and the layout is known.
  std::optional<LabelLayout> keep_blank_variables(CellGrid& grid) {
    if (options_.shape == Shape::any || grid.rows.empty()) return std::nullopt;
    const bool has_header =
        grid.rows.front().text.later || (grid.order_with_blanks(true) > 0 &&
                                         (options_.labels && options_.order == 0
                                              ? options_.labels->columns && !options_.labels->rows
                                              : has_numeric_header(grid.rows)));
    const std::size_t order = grid.order_with_blanks(has_header);
    if (order == 0) return std::nullopt;
    const bool keeps =
        has_header || (options_.order > 0 ? options_.order == order : options_.missing_is_free);
    if (!has_header && options_.order == 0) {
      table_.warnings.push_back(
          fmt::format("{}: line {} is blank, and was {}", name_, grid.blank_lines.front(),
                      keeps ? "taken as a variable whose entries are all missing"
                            : "skipped; if it is a variable, use --missing free"));
    }
    if (!keeps) return std::nullopt;
    grid.restore_blanks();
    columns_ = order;
    return LabelLayout{.columns = has_header};
  }

  [[nodiscard]] bool is_bare(std::size_t height, std::size_t width) const {
    return rows_.size() == height && std::ranges::all_of(rows_, [&](const CellRow& row) {
             return row.values.size() == width && !row.text.first && !row.text.later;
           });
  }

  /// Once another table has settled the number of variables, numbers of just that shape have no
  /// room for labels, and one more row, or a column beside a vector, must hold them.
  [[nodiscard]] std::optional<LabelLayout> layout_by_size() const {
    const std::size_t n = options_.order;
    const std::size_t height = rows_.size();
    const bool may_be_vector = options_.shape == Shape::square_or_vector;
    if (is_bare(n, n) || (may_be_vector && (is_bare(n, 1) || is_bare(1, n)))) return LabelLayout{};
    if ((is_bare(n + 1, n) || (may_be_vector && is_bare(2, n))) && has_numeric_header(rows_))
      return LabelLayout{.columns = true};
    // "1,5" may also be one number, unless the delimiter is given or a decimal mark shows.
    const auto has_mark = [](const CellRow& row) { return row.point.later || row.comma.later; };
    const auto has_label = [](const CellRow& row) { return row.number.first; };
    const bool is_labelled =
        may_be_vector && n > 2 && height >= n && is_bare(height, 2) &&
        std::ranges::all_of(rows_, has_label) &&
        (options_.dialect.delimiter != 0 || std::ranges::any_of(rows_, has_mark));
    return is_labelled ? std::optional(LabelLayout{.rows = true}) : std::nullopt;
  }

  [[nodiscard]] std::size_t filled(const CellRow& row) const {
    return row.filled - std::min(row.filled, first_);
  }

  void reject_text(const CellRow& row, std::size_t from) const {
    if (!row.text.later && !(row.text.first && from == 0)) return;
    for (std::size_t j = from; j < row.texts.size(); ++j) {
      if (!std::isnan(row.values[j]) || is_missing_cell(row.texts[j])) continue;
      reject("{}: line {}, column {}: {} is not a number", name_, row.line, j + 1,
             excerpt(row.texts[j]));
    }
  }

  void check_decimal_marks() const {
    const auto first_line_with = [&](CellRow::Seen CellRow::*kind) -> std::size_t {
      const auto row = std::ranges::find_if(rows_, [&](const CellRow& r) {
        return (r.*kind).later || ((r.*kind).first && first_ == 0);
      });
      return row == rows_.end() ? 0 : row->line;
    };
    const std::size_t comma = first_line_with(&CellRow::comma);
    if (comma == 0) return;
    if (const std::size_t point = first_line_with(&CellRow::point); point > 0) {
      reject(
          "{}: line {} has a comma in a number and line {} a point; say which is the decimal "
          "mark with --decimal comma or --decimal point",
          name_, comma, point);
    }
    if (first_line_with(&CellRow::sure_comma) == 0) {
      reject(
          "{}: line {}: the comma in a number like 1,234 may mark decimals or thousands; say "
          "which with --decimal comma or --decimal point",
          name_, comma);
    }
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
        (header_ ? header_->filled >= n + first_ : is_bare(options_.order, options_.order)))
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
    reject(
        "{}: the table has {} rows and {} columns of numbers, so it is not square; if it has "
        "numeric labels or was split wrongly, use --labels or --delimiter",
        name_, n, columns_);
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
    reject("{}: line {}: the row has {} entries, but line {} has {}; the table is ragged", name_,
           bad.line, filled(bad), good.line, filled(good));
  }

  void read_header() {
    const std::size_t count = header_->filled;
    const bool has_corner = first_ == 1 && count == columns_ + 1;
    if ((count != columns_ && !has_corner) || header_->texts.size() < count) {
      reject(
          "{}: line {}: the header has {} cells, but the rows have {} numbers; if it is no "
          "header, use --labels",
          name_, header_->line, count, columns_);
    }
    if (has_corner) table_.corner = label_from(header_->texts[0]);
    for (std::size_t j = has_corner ? 1 : 0; j < count; ++j) {
      table_.column_labels.push_back(label_from(header_->texts[j]));
    }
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

  std::deque<CellRow> rows_;
  const TableOptions& options_;
  const std::string& name_;
  std::optional<CellRow> header_;
  std::size_t first_ = 0;  // the first column of numbers
  std::size_t columns_ = 0;
  bool shifted_upper_ = false;  // an upper triangle whose rows all start on the left
  Table table_;
};

}  // namespace

Table read_csv(InputFile& file, const TableOptions& options) {
  return TableBuilder(options, file.name()).build(read_cells(file, options.dialect));
}

void write_csv(OutputFile& file, const arma::mat& values, const Table& labels, char delimiter) {
  const std::string_view separator(&delimiter, 1);
  const bool has_row_labels = !labels.row_labels.empty();
  if (!labels.column_labels.empty()) {
    if (has_row_labels) write_label(file, labels.corner);
    for (std::size_t j = 0; j < values.n_cols; ++j) {
      if (has_row_labels || j > 0) file.write(separator);
      write_label(file, labels.column_labels[j]);
    }
    file.write("\n");
  }
  for (std::size_t i = 0; i < values.n_rows; ++i) {
    if (has_row_labels) write_label(file, labels.row_labels[i]);
    for (std::size_t j = 0; j < values.n_cols; ++j) {
      if (has_row_labels || j > 0) file.write(separator);
      file.write_number(values.at(i, j));
    }
    file.write("\n");
  }
}

}  // namespace svip::detail
