#include "io/symmetric_table.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "io/long_table.hpp"
#include "io/matrix_file.hpp"
#include "io/stata_table.hpp"
#include "io/text_reader.hpp"
#include "linalg/cells.hpp"
#include "models/inputs/labels.hpp"

namespace svip::detail {
namespace {

using Labels = std::vector<std::string>;

/// The table's labels or, failing those, its comment's, with and without the mark.
std::vector<Labels> possible_labels(const Table& table) {
  if (!variable_labels(table).empty()) return {variable_labels(table)};
  if (table.comment.cells.empty()) return {};
  Labels marked = table.comment.cells;
  marked[0].insert(0, table.comment.mark);
  return {table.comment.cells, marked};
}

void align_columns(Table& table, const std::string& name, std::vector<std::string>& warnings) {
  const std::size_t n = table.row_labels.size();
  if (n == 0 || table.column_labels.empty()) return;
  for (std::size_t k = 0; k < n; ++k) {
    if (abbreviates(table.column_labels[k], table.row_labels[k]))
      table.column_labels[k] = table.row_labels[k];
  }
  if (table.row_labels == table.column_labels) return;
  const arma::uvec positions = positions_of(table.row_labels, table.column_labels);
  if (positions.max() < n) {
    table.values = table.values.cols(positions).eval();
    table.was_reordered = !positions.is_sorted();
    const Labels given = table.column_labels;
    for (std::size_t k = 0; k < n; ++k) table.column_labels[k] = given[positions[k]];
    return;
  }
  // Two spellings of the same list are fine, as long as no label has changed places.
  const bool counted = is_counter(table.row_labels) && is_counter(table.column_labels);
  for (std::size_t k = 0; k < n && !counted; ++k) {
    if (positions[k] == n || positions[k] == k) continue;
    reject(in_file(name),
           "the row and column labels differ: {} is row {} but column {}, and {} has no column",
           excerpt(table.row_labels[k]), k + 1, positions[k] + 1,
           excerpt(table.row_labels[positions.index_max()]));
  }
  if (is_counter(table.row_labels) || is_counter(table.column_labels)) return;
  const arma::uword k = positions.index_max();
  warnings.push_back(fmt::format(
      "{0}: row {1} is {2}, but column {1} is {3}; they were taken to be the same variable", name,
      k + 1, excerpt(table.row_labels[k]), excerpt(table.column_labels[k])));
}

/// Says why the order of a table that is matched by position is in doubt, if it is.
void warn_of_position(const Table& table, const Table& reference, const std::string& name,
                      std::vector<std::string>& warnings) {
  const Labels& own = variable_labels(table);
  if (!own.empty() && !is_counter(own)) {
    warnings.push_back(fmt::format("{}: {}", name, unused_labels_warning));
  } else if (reference.was_reordered) {
    warnings.push_back(fmt::format(
        "{}: it has no labels, so its entries were matched by position, in the order of the "
        "matrix's rows; the matrix's columns are in another order",
        name));
  }
}

}  // namespace

void mirror_triangle(SymmetricMatrix& values, const std::string& name,
                     std::vector<std::string>& warnings) {
  const std::size_t n = values.layout().order();
  const std::size_t half = n * (n - 1) / 2;
  const auto count = [&](bool upper, const auto& counts) {
    return static_cast<std::size_t>(arma::accu(by_column(values.layout(), [&](std::size_t j) {
      const double* column = values.column(j);
      return static_cast<double>(upper ? std::count_if(column, column + j, counts)
                                       : std::count_if(column + j + 1, column + n, counts));
    })));
  };
  const auto is_missing = [](double value) { return std::isnan(value); };
  const auto is_zero = [](double value) { return value == 0.0; };
  for (const bool upper : {true, false}) {
    const bool zeros = n > 2 && count(upper, is_zero) == half &&
                       2 * count(!upper, is_zero) < half && count(!upper, is_missing) < half;
    if (!zeros && count(upper, is_missing) < half) continue;
    if (zeros) warnings.push_back(mirror_warning(name, upper));
    if (!upper) values = SymmetricMatrix::transpose_of(values.cells());
    return values.mirror();
  }
}

std::string mirror_warning(const std::string& name, bool is_upper) {
  return fmt::format("{}: the {} triangle is all zeros, so the other one was mirrored", name,
                     is_upper ? "upper" : "lower");
}

void warn_of_guessed_encoding(const InputFile& file, std::vector<std::string>& warnings) {
  if (!file.has_guessed_encoding()) return;
  warnings.push_back(file.name() +
                     ": it is not UTF-8, and was read as Windows-1252; if its labels look wrong, "
                     "save it as UTF-8");
}

Table read_symmetric_table(InputFile& file, const TableOptions& options,
                           std::vector<std::string>& warnings) {
  Table table = read_table(file, options);
  warnings.insert(warnings.end(), table.warnings.begin(), table.warnings.end());
  if (!variable_labels(table).empty()) warn_of_guessed_encoding(file, warnings);
  if (table.values.is_square()) {
    align_columns(table, file.name(), warnings);
    const Layout whole = table.values.n_rows;
    SymmetricMatrix values(whole, std::move(table.values));
    mirror_triangle(values, file.name(), warnings);
    table.values = std::move(values.own());
  }
  return table;
}

const std::vector<std::string>& variable_labels(const Table& table) {
  if (table.values.is_vec() && table.values.n_elem > 1)
    return table.values.n_cols == 1 ? table.row_labels : table.column_labels;
  const bool by_rows = table.column_labels.empty() || !is_counter(table.row_labels);
  return by_rows ? table.row_labels : table.column_labels;
}

arma::mat matched_values(Table table, const Table& reference, const std::string& name,
                         std::vector<std::string>& warnings) {
  if (!table.pair_lines.empty()) return matched_pairs(table, reference, name, warnings);
  const bool both_labelled = !variable_labels(table).empty() && !variable_labels(reference).empty();
  const bool is_one_labelled = variable_labels(table).empty() != variable_labels(reference).empty();
  std::optional<std::string> absent;
  for (const Labels& own : possible_labels(table)) {
    for (const Labels& wanted : possible_labels(reference)) {
      if (own == wanted) return std::move(table.values);
      const arma::uvec positions = positions_of(wanted, own);
      const std::size_t found = arma::accu(positions < own.size());
      if (found == wanted.size()) return select_variables(table.values, positions);
      // A comment that matches for the most part was meant as labels.
      if (!absent && !is_counter(own) &&
          (both_labelled || (is_one_labelled && 2 * found > wanted.size())))
        absent = wanted[positions.index_max()];
    }
  }
  if (absent) reject(in_file(name), "{}", absent_label_reason(excerpt(*absent)));
  warn_of_position(table, reference, name, warnings);
  return std::move(table.values);
}

}  // namespace svip::detail
