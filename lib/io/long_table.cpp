#include "io/long_table.hpp"

#include <algorithm>
#include <unordered_map>

#include "io/cell_words.hpp"
#include "io/decimal_marks.hpp"
#include "io/row_index.hpp"
#include "io/symmetric_table.hpp"
#include "io/text_reader.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "models/inputs/labels.hpp"
#include "models/inputs/pair_rules.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

arma::mat all_missing(std::size_t order, const std::string& file) {
  if (order > max_eigen_order) {
    reject(
        in_file(file),
        "a list of pairs is read as a dense matrix, so it may be for at most {} variables, not {}",
        max_eigen_order, order);
  }
  require_memory(4.0 * sizeof(double) * static_cast<double>(order * order), file);
  return {order, order, arma::fill::value(arma::datum::nan)};
}

class LongTableBuilder {
 public:
  LongTableBuilder(const PairList& list, std::size_t margin, const TableOptions& options,
                   const std::string& file)
      : list_(list), margin_(margin), options_(options), file_(file) {}

  Table build() {
    reject_stacked_series();
    check_cells();
    table_.values = all_missing(list_.names.size(), file_);
    // The diagonal comes first, as it sets the scale on which mirror pairs must agree.
    for (const PairList::Entry& entry : list_.entries) {
      if (entry.a == entry.b) enter(entry);
    }
    if (options_.order == 0) complete_diagonal();
    for (const PairList::Entry& entry : list_.entries) {
      if (entry.a != entry.b) enter(entry);
    }
    warn_of_similar_names();
    table_.row_labels = table_.column_labels = list_.names;
    table_.pair_lines = list_.first_lines;
    return std::move(table_);
  }

 private:
  [[nodiscard]] double value(const PairList::Entry& entry) const {
    return number_at(*entry.row, list_.value_column);
  }
  [[nodiscard]] std::string pair(const PairList::Entry& entry) const {
    return fmt::format("the pair ({}, {})", list_.names[entry.a], list_.names[entry.b]);
  }

  /// A date, a ticker and a return have the same shape.
  void reject_stacked_series() const {
    std::array<std::size_t, 2> dates{};
    for (const std::size_t k : {std::size_t{0}, list_.entries.size() - 1}) {
      dates[0] += is_date_text(list_.names[list_.entries[k].a]) ? 1 : 0;
      dates[1] += is_date_text(list_.names[list_.entries[k].b]) ? 1 : 0;
    }
    const auto is_diagonal = [](const PairList::Entry& entry) { return entry.a == entry.b; };
    if (options_.order > 0 || std::max(dates[0], dates[1]) < 2 ||
        std::min(dates[0], dates[1]) > 0 || std::ranges::any_of(list_.entries, is_diagonal))
      return;
    reject(in_file(file_),
           "each row seems to hold a date, the name of a series and a value; pivot the table so "
           "that each series has a column, and use `observations`");
  }

  void check_cells() const {
    if (list_.stray_line > 0) {
      reject(in_file(file_, list_.stray_line),
             "the file is a list of pairs, but this row does not have just two names and a value");
    }
    const std::size_t j = list_.value_column;
    DecimalMarks marks;
    for (const PairList::Entry& entry : list_.entries) {
      const CellRow& row = *entry.row;
      if (has_word_at(row, j) || (options_.order == 0 && std::isinf(value(entry)))) {
        reject(in_file(file_, row.line, margin_ + j + 1), "{} is not a {}number, for {}",
               excerpt(row.texts[j]), has_word_at(row, j) ? "" : "finite ", pair(entry));
      }
      marks.note_cell(row, j, options_.dialect.decimal);
    }
    marks.check(file_);
  }

  void enter(const PairList::Entry& entry) {
    arma::mat& values = table_.values;
    const double known = values.at(entry.a, entry.b);
    if (std::isnan(known)) {
      values.at(entry.a, entry.b) = values.at(entry.b, entry.a) = value(entry);
      return;
    }
    const double scale =
        std::sqrt(values.at(entry.a, entry.a)) * std::sqrt(values.at(entry.b, entry.b));
    if (!differ_beyond_rounding(known, value(entry), std::isfinite(scale) ? scale : 0.0)) return;
    const auto earlier = std::ranges::find_if(list_.entries, [&](const PairList::Entry& other) {
      return std::minmax(other.a, other.b) == std::minmax(entry.a, entry.b) &&
             value(other) == known;
    });
    reject(in_file(file_, entry.row->line), "{} is given twice: as {} here, and as {} on line {}",
           pair(entry), value(entry), known, earlier->row->line);
  }

  void complete_diagonal() {
    const arma::vec given = table_.values.diag();
    const arma::uvec absent = arma::find_nonfinite(given);
    if (absent.empty()) return;
    // Variances among the others show that 1 is no more than a guess.
    const bool has_variances = std::ranges::any_of(given, [](double variance) {
      constexpr double near_one = 0.1;  // a rough correlation matrix is nearer
      return std::abs(variance - 1.0) > near_one;
    });
    if (options_.prefers_covariance || has_variances) {
      const std::string& name = list_.names[absent[0]];
      reject(in_file(file_, list_.first_lines[absent[0]]),
             "the variance of {0} is missing; a list of covariances needs the pair ({1}, {1})",
             excerpt(name), name);
    }
    for (const arma::uword k : absent) table_.values.at(k, k) = 1.0;
  }

  void warn_of_similar_names() {
    std::unordered_map<std::string, std::size_t> keys;
    for (std::size_t k = 0; k < list_.names.size(); ++k) {
      std::string key = label_key(list_.names[k]);
      std::erase(key, '.');  // its mark for any punctuation
      const auto [first, is_new] = keys.try_emplace(std::move(key), k);
      if (is_new || !table_.values.col(k).has_nan()) continue;
      table_.warnings.push_back(
          fmt::format("{}: {} on line {} and {} on line {} were taken as two variables", file_,
                      excerpt(list_.names[first->second]), list_.first_lines[first->second],
                      excerpt(list_.names[k]), list_.first_lines[k]));
      return;
    }
  }

  const PairList& list_;
  std::size_t margin_;
  const TableOptions& options_;
  const std::string& file_;
  Table table_;
};

}  // namespace

Table long_table(const PairList& list, std::size_t margin, const TableOptions& options,
                 const std::string& file) {
  return LongTableBuilder(list, margin, options, file).build();
}

arma::mat matched_pairs(const Table& table, const Table& reference, const std::string& file,
                        std::vector<std::string>& warnings) {
  const std::size_t order = reference.values.n_rows;
  const std::vector<std::string>& names = table.row_labels;
  const std::vector<std::string>& labels = variable_labels(reference);
  const LabelIndex index(labels, order);
  std::vector<arma::uword> own;
  std::vector<arma::uword> theirs;
  std::vector<std::optional<std::size_t>> namer(order);
  std::optional<std::size_t> unknown;
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::optional<std::size_t> found = index.find_variable(names[k]);
    if (!found) {
      unknown = unknown.value_or(k);
      continue;
    }
    if (const std::optional<std::size_t> other = std::exchange(namer[*found], k)) {
      reject(in_file(file, table.pair_lines[k]), "{} and {} are one variable; name it in one way",
             excerpt(names[*other]), excerpt(names[k]));
    }
    own.push_back(k);
    theirs.push_back(*found);
  }
  // A list that has all the variables may be for a larger matrix. In any other, it is a slip.
  if (unknown && own.size() < order) {
    reject(in_file(file, table.pair_lines[*unknown]), "the name {} is unknown; {}",
           excerpt(names[*unknown]), index.why_unknown(names[*unknown]));
  }
  if (unknown) {
    warnings.push_back(fmt::format(
        "{}: line {}: the matrix has no variable {}, so the pairs with such names were left out",
        file, table.pair_lines[*unknown], excerpt(names[*unknown])));
  }
  arma::mat values = all_missing(order, file);
  values(arma::uvec(theirs), arma::uvec(theirs)) = select_variables(table.values, own);
  return values;
}

}  // namespace svip::detail
