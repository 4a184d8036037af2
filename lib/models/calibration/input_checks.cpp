#include "models/calibration/input_checks.hpp"

#include <cmath>

#include "linalg/vector.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

void check_none_missing(const Statement& statement) {
  const std::optional<Cell> missing =
      first_cell(statement.layout, [cells = statement.matrix()](std::size_t i, std::size_t j) {
        return std::isnan(cells.at(i, j));
      });
  if (missing) reject_missing(statement.problem, *missing);
}

void check_bound(const Statement& statement, const Calibration::Bound& bound,
                 const CellRule& rule) {
  if (const auto* cells = std::get_if<arma::mat>(&bound))
    return check_cells(statement, *cells, rule);
  check_bound_number(rule, std::get<double>(bound));
}

void check_diagonal(const Calibration& problem, const arma::vec& diagonal) {
  if (problem.covariance && problem.diagonal == Diagonal::free) {
    reject(in_field("diagonal"), "it cannot be free for a covariance, whose variances are kept");
  }
  if (!problem.covariance && problem.diagonal != Diagonal::keep) return;
  const arma::vec variances = rounded_variances(diagonal);
  for (std::size_t i = 0; i < variances.n_elem; ++i) {
    const double variance = variances[i];
    if (std::isnan(variance)) {
      reject(in_field("matrix"), "the variance of variable {} is missing, but it is to be kept",
             variable_name(problem, i));
    }
    if (variance < 0.0) {
      reject(in_field("matrix"), "the variance of variable {} is {}; it must not be negative",
             variable_name(problem, i), variance);
    }
  }
}

}  // namespace

void check_cells(const Statement& statement, const arma::mat& own, const CellRule& rule) {
  if (!statement.has_its_shape(own))
    reject_shape(rule.field, own.n_rows, own.n_cols, statement.order());
  const Cells cells = statement.cells(own);
  const std::optional<Cell> wrong = first_cell(statement.layout, [&](std::size_t i, std::size_t j) {
    return !rule.accepts(cells.at(i, j));
  });
  if (wrong)
    reject_cell(statement.problem, rule, *wrong, entry_of(cells, wrong->row, wrong->column));
}

void reject_matrix_shape(std::size_t rows, std::size_t columns) {
  reject(in_field("matrix"), "it is {} x {}; it must be square and not empty", rows, columns);
}

void reject_shape(std::string_view field, std::size_t rows, std::size_t columns,
                  std::size_t order) {
  reject(in_field(field), "it is {0} x {1}, but the matrix is {2} x {2}", rows, columns, order);
}

void reject_cell(const Calibration& problem, const CellRule& rule, const Cell& cell, double value) {
  reject(in_field(rule.field), "{} is {}; {}", cell_name(problem, cell.row, cell.column), value,
         rule.text);
}

void reject_missing(const Calibration& problem, const Cell& cell) {
  const std::string reason = cell_name(problem, cell.row, cell.column) + " is nan";
  throw InputError(
      "matrix: " + reason + "; to let missing entries take any value, set missing_is_free",
      {.reason = reason, .field = "matrix", .option = "missing_is_free"});
}

void check_labels(const Calibration& problem, std::size_t order) {
  if (problem.labels.empty() || problem.labels.size() == order) return;
  reject(in_field("labels"), "there are {}, but the matrix has {} variables", problem.labels.size(),
         order);
}

void check_bound_number(const CellRule& rule, double bound) {
  if (std::isnan(bound) || !rule.accepts(bound))
    reject(in_field(rule.field), "it is {}; {}", bound, rule.text);
}

void check_weight_vector(const Calibration& problem, View weights, std::size_t order) {
  if (weights.size() != order) {
    reject(in_field("weights"), "the vector has {} entries, but the matrix has {} variables",
           weights.size(), order);
  }
  for (std::size_t i = 0; i < order; ++i) {
    if (weight_rule.accepts(weights[i])) continue;
    reject(in_field("weights"), "that of variable {} is {}; {}", variable_name(problem, i),
           weights[i], weight_rule.text);
  }
}

void check_diagonal_and_floor(const Calibration& problem, const arma::vec& diagonal) {
  check_diagonal(problem, diagonal);
  if (const auto floor = problem.min_eigenvalue; floor && !(*floor >= 0.0 && *floor < infinity)) {
    reject_value("min_eigenvalue", "{}; it must be finite and not negative", *floor);
  }
}

void check_start_is_finite(std::string_view field, double largest) {
  if (!(largest <= 1e150)) reject(in_field(field), "it has an entry that is not finite");
}

arma::vec rounded_variances(arma::vec variances) {
  // A variance formed as E[x^2] - E[x]^2 errs by epsilon E[x^2]. The other variances are the only
  // hint of that size, and this allows for a mean of a hundred standard deviations.
  constexpr double rounding_share = 1e4 * epsilon;
  double largest = 0.0;
  for (const double variance : variances) largest = std::max(largest, variance);
  return variances.transform([=](double variance) {
    return variance < 0.0 && -variance <= rounding_share * largest ? 0.0 : variance;
  });
}

std::string variable_name(const Calibration& problem, std::size_t index) {
  if (problem.labels.empty()) return std::to_string(index + 1);
  return fmt::format("{} ({})", index + 1, problem.labels[index]);
}

std::string cell_name(const Calibration& problem, std::size_t row, std::size_t column) {
  return fmt::format("row {}, column {}", variable_name(problem, row),
                     variable_name(problem, column));
}

void check_input(const Statement& statement) {
  const Calibration& problem = statement.problem;
  const arma::mat& matrix = problem.matrix;
  if (!statement.has(matrix) || !statement.has_its_shape(matrix))
    reject_matrix_shape(matrix.n_rows, matrix.n_cols);
  static_cast<void>(kernels_of<double>(statement.layout).eigen_workspace(statement.layout));
  check_labels(problem, statement.order());
  check_cells(statement, matrix, entry_rule);
  if (!problem.missing_is_free && !problem.complete_missing) check_none_missing(statement);
  check_bound(statement, problem.lower, lower_rule);
  check_bound(statement, problem.upper, upper_rule);
  if (statement.has(problem.fixed)) check_cells(statement, problem.fixed, fixed_rule);
  if (statement.has_weight_matrix()) check_cells(statement, problem.weights, weight_rule);
  if (statement.has_weight_vector())
    check_weight_vector(problem, problem.weights, statement.order());
  check_diagonal_and_floor(problem, diagonal_of(statement.matrix()));
}

}  // namespace svip::detail::calibration
