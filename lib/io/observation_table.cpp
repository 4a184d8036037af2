#include "io/observation_table.hpp"

#include <algorithm>
#include <set>

#include "io/cell_words.hpp"
#include "io/date_columns.hpp"
#include "io/decimal_marks.hpp"
#include "io/matrix_file.hpp"
#include "io/number.hpp"
#include "io/observation_header.hpp"
#include "io/row_index.hpp"
#include "io/symmetric_table.hpp"
#include "linalg/thread_scope.hpp"
#include "models/inputs/series_checks.hpp"
#include "support/memory.hpp"
#include "svip/files.hpp"

namespace svip {
namespace detail {
namespace {

class ObservationBuilder {
 public:
  ObservationBuilder(CellGrid grid, const TableOptions& options, const std::string& file)
      : grid_(std::move(grid)), rows_(grid_.rows), options_(options), file_(file) {}

  Table build() {
    header_ = take_observation_header(grid_, options_, file_, table_.warnings);
    if (rows_.empty()) reject(in_file(file_), "the file holds no numbers");
    if (header_.names.empty()) restore_margin();
    settle_width();
    require_memory(3.0 * sizeof(double) * static_cast<double>(rows_.size() * width_), file_);
    for (std::size_t j = 0; j < width_; ++j) {
      if (!is_dropped(j)) kept_.push_back(j);
    }
    if (kept_.empty()) reject(in_file(file_), "the file holds no column of numbers");
    table_.label_columns = kept_[0];
    check_dates();
    fill_values();
    if (!header_.names.empty()) name_columns();
    return std::move(table_);
  }

 private:
  [[nodiscard]] std::string name(std::size_t j) const {
    return j < header_.names.size() ? header_.names[j] : "";
  }
  /// In the file, from 1.
  [[nodiscard]] std::size_t place(std::size_t j) const { return grid_.margin + j + 1; }
  [[nodiscard]] std::string column(std::size_t j) const {
    return name(j).empty() ? fmt::format("column {}", place(j)) : "the column " + excerpt(name(j));
  }

  /// The margin was measured near the top, but a series that starts late may fill it further down.
  void restore_margin() {
    const std::size_t least = rows_.front().values.size();
    std::size_t most = least;
    for (const CellRow& row : rows_) most = std::max(most, row.values.size());
    if (most == least || most > least + grid_.margin) return;
    for (CellRow& row : rows_) {
      const std::size_t lost = most - std::max(row.values.size(), least);
      row.values.insert(row.values.begin(), lost, std::nan(""));
      row.texts.insert(row.texts.begin(), lost, "");
      row.filled += lost;
    }
    grid_.margin -= most - least;
  }

  void settle_width() {
    const CellRow& widest = *std::ranges::max_element(rows_, {}, &CellRow::filled);
    width_ = header_.names.empty() ? widest.filled : header_.names.size();
    const auto is_short = [&](const CellRow& row) {
      return row.values.size() < width_ && (row.number.later || (row.number.first && width_ == 2));
    };
    const auto short_rows = static_cast<std::size_t>(std::ranges::count_if(rows_, is_short));
    if (widest.filled > width_ || (header_.names.empty() && short_rows + 1 == rows_.size())) {
      reject(
          {.file = file_, .line = widest.line, .option = "delimiter"},
          "the row has {} cells, which is more than {}", widest.filled,
          header_.names.empty() ? "the others have" : fmt::format("the {} of the header", width_));
    }
    if (short_rows == 0) return;
    // Some programs leave out the empty cells at the end of every row. A lone short row is damage.
    const CellRow& first = *std::ranges::find_if(rows_, is_short);
    if (short_rows == 1 || widest.filled < width_ || grid_.is_blank_delimited) {
      reject(in_file(file_, first.line),
             "the row has {} cells, but the table has {} columns; write NA for a gap",
             first.values.size(), width_);
    }
    table_.warnings.push_back(fmt::format(
        "{}: {} rows, from line {} on, have fewer than {} cells; those at their ends were taken "
        "as gaps",
        file_, short_rows, first.line, width_));
  }

  struct ColumnWords {
    std::size_t numbers = 0;
    std::size_t words = 0;
    std::size_t dates = 0;
    std::set<std::string_view> distinct{};
  };

  [[nodiscard]] ColumnWords words_in(std::size_t j) const {
    ColumnWords found;
    for (const CellRow& row : rows_) {
      found.numbers += has_number_at(row, j) ? 1 : 0;
      if (!has_word_at(row, j)) continue;
      ++found.words;
      found.dates += is_date_text(row.texts[j]) ? 1 : 0;
      found.distinct.insert(row.texts[j]);
    }
    return found;
  }

  /// Text that follows several series, and is no failed formula or number with a unit.
  [[nodiscard]] bool holds_remarks(std::size_t j, const ColumnWords& found) const {
    const auto is_prose = [](std::string_view text) {
      return text.find_first_of("0123456789") > 1 && !text.starts_with('#');
    };
    return kept_.size() > 1 && found.numbers == 0 && !name(j).empty() &&
           !is_one_of(name(j), "ticker symbol name asset series variable id") &&
           std::ranges::all_of(found.distinct, is_prose);
  }

  /// Whether the column is spacing, or holds dates or names in words.
  bool is_dropped(std::size_t j) {
    const ColumnWords found = words_in(j);
    const bool is_index = !header_.names.empty() && is_index_name(name(j));
    const bool has_dates =
        2 * found.dates > found.words && (is_index || found.words > found.numbers);
    if (has_dates || (found.numbers > 0 && names_dates(name(j)))) dates_.push_back(j);
    if (options_.labels && options_.labels->rows && j == 0) return true;
    const bool is_unnamed = !header_.names.empty() && name(j).empty();
    if (found.words == 0) return is_unnamed && found.numbers == 0;
    if (options_.labels && !options_.labels->rows) return false;
    if (has_dates) return true;
    if (holds_remarks(j, found)) {
      table_.warnings.push_back(
          fmt::format("{}: {} holds only text, and was left out", file_, column(j)));
      return true;
    }
    if (!kept_.empty() && !(kept_.size() == 1 && j == 1 && is_index_name(name(0)))) return false;
    if (found.words <= found.numbers) return false;
    if (j == 0 ? is_index || (header_.names.empty() && found.distinct.size() == rows_.size())
               : is_unnamed)
      return true;
    // A series that starts late has the same mark many times. So has a column of tickers.
    if (found.distinct.size() < found.words && (j > 0 || found.numbers > 0)) return false;
    table_.warnings.push_back(fmt::format(
        "{}: {} holds text, so it was taken as the names of the rows", file_, column(j)));
    return true;
  }

  void check_dates() {
    std::vector<std::size_t> series;
    std::ranges::set_difference(kept_, dates_, std::back_inserter(series));
    check_date_columns(grid_, dates_, series, file_, table_.warnings);
  }

  [[noreturn]] void reject_word(const CellRow& row, std::size_t j) const {
    const InputError::Details where = in_file(file_, row.line, place(j));
    const ColumnWords found = words_in(j);
    const bool is_stacked = found.numbers == 0 && 2 * found.distinct.size() <= found.words;
    reject(where, "{}{} is not a number{}", excerpt(row.texts[j]),
           name(j).empty() ? "" : ", under " + excerpt(name(j)) + ",",
           starts_with_error_value(row.texts[j])
               ? ", but a spreadsheet's error; mend the formula, or empty the cell"
           : is_stacked         ? "; leave the column out, or if it names the series, pivot the "
                                  "table so that each has a column"
           : found.numbers == 0 ? "; the whole column is text, so leave it out"
                                : "; for a gap, leave the cell empty or write NA");
  }

  void fill_values() {
    DecimalMarks marks;
    arma::mat transposed(kept_.size(), rows_.size(), arma::fill::none);
    double* value = transposed.memptr();
    for (const CellRow& row : rows_) {
      marks.note_row(row, kept_[0] == 0 && !is_index_name(name(0)));
      for (const std::size_t j : kept_) {
        *value = number_at(row, j);
        if (std::isnan(*value) && has_word_at(row, j)) reject_word(row, j);
        if (std::isinf(*value++)) {
          reject(in_file(file_, row.line, place(j)),
                 "{} has an infinite value; for a gap, leave the cell empty or write NA",
                 column(j));
        }
      }
    }
    marks.check(file_);
    rows_.clear();
    table_.values = transposed.t();
  }

  void name_columns() {
    std::set<std::string> seen;
    std::size_t dates = 0;
    for (const std::size_t j : kept_) {
      const InputError::Details where = in_file(file_, header_.line, place(j));
      if (name(j).empty() && seen.size() > seen.count(""))
        reject(where, "the column has numbers, but no name");
      if (!seen.insert(name(j)).second && !is_index_name(name(j)))
        reject(where, "the name {} is there twice; each column needs its own", excerpt(name(j)));
      dates += is_date_text(name(j)) ? 1 : 0;
      table_.column_labels.push_back(name(j));
    }
    if (dates < 3 || dates < kept_.size()) return;
    table_.warnings.push_back(file_ +
                              ": its columns are named by dates, and were taken as the variables; "
                              "if the variables are its rows, transpose the table");
  }

  CellGrid grid_;
  std::deque<CellRow>& rows_;
  const TableOptions& options_;
  const std::string& file_;
  ObservationHeader header_;
  std::size_t width_ = 0;
  std::vector<std::size_t> kept_;
  std::vector<std::size_t> dates_;  // those in numbers are still among the kept
  Table table_;
};

bool is_mostly_fractions(const arma::mat& values, std::size_t first_column) {
  const double* first = values.memptr() + first_column * values.n_rows;
  const auto wholes = std::count_if(first, values.end(), is_whole);
  const auto gaps = std::count_if(first, values.end(), [](double v) { return std::isnan(v); });
  return 2 * wholes < values.end() - first - gaps;
}

/// The columns that are no numeric dates or counts.
std::vector<arma::uword> variable_columns(Table& table, const TableOptions& options,
                                          const std::string& file) {
  const bool has_names = !table.column_labels.empty();
  const bool is_settled = options.labels && !options.labels->rows;
  const bool drops_first = options.labels && options.labels->rows && table.label_columns == 0;
  const bool has_fractions = is_mostly_fractions(table.values, 1);
  std::vector<arma::uword> kept;
  for (std::size_t j = drops_first ? 1 : 0; j < table.values.n_cols; ++j) {
    IndexVerdict verdict =
        judge_index({present_values(table.values, j),
                     has_names ? std::optional(table.column_labels[j]) : std::nullopt, kept.empty(),
                     table.values.n_cols - j - 1, has_fractions});
    if (options.labels && verdict != IndexVerdict::index) verdict = IndexVerdict::variable;
    if (is_settled && verdict == IndexVerdict::index) verdict = IndexVerdict::doubtful_variable;
    const bool is_kept = verdict < IndexVerdict::doubtful_index;
    if (is_kept) kept.push_back(j);
    if (verdict == IndexVerdict::variable || verdict == IndexVerdict::index) continue;
    table.warnings.push_back(fmt::format(
        "{}: {} {} dates or a count of the rows, {}; `labels` says whether the first column labels "
        "the rows",
        file,
        has_names ? "the column " + excerpt(table.column_labels[j])
                  : fmt::format("column {}", table.label_columns + j + 1),
        is_kept ? "may hold" : "seems to hold",
        is_kept ? "but was kept as a variable" : "so it is no variable"));
  }
  return kept;
}

}  // namespace

Table observations_in(CellGrid grid, const TableOptions& options, const std::string& file) {
  return ObservationBuilder(std::move(grid), options, file).build();
}

LabelledMatrix read_observation_table(InputFile& file, const TableOptions& options) {
  Table table = read_table(file, {.shape = Shape::any,
                                  .dialect = options.dialect,
                                  .labels = options.labels,
                                  .holds_observations = true});
  if (table.values.empty()) reject(in_file(file.name()), "the file holds no numbers");
  const std::vector<arma::uword> kept = variable_columns(table, options, file.name());
  if (kept.empty()) {
    reject({.file = file.name(), .option = "labels"}, "it has only dates or counts of the rows");
  }
  LabelledMatrix observations{table.values.cols(arma::uvec(kept)), {}, std::move(table.warnings)};
  if (table.column_labels.empty()) return observations;
  for (const arma::uword j : kept) observations.labels.push_back(table.column_labels[j]);
  warn_of_guessed_encoding(file, observations.warnings);
  return observations;
}

}  // namespace detail

LabelledMatrix read_observations(const std::filesystem::path& path, const TableFormat& format) {
  const detail::ThreadScope threads(1, 0);
  detail::InputFile file(path);
  return detail::read_observation_table(file, detail::options_for(format));
}

}  // namespace svip
