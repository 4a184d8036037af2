#include "models/calibration/input_checks.hpp"

#include <cmath>

#include "linalg/vector.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

/// Larger entries would overflow when squared and summed.
constexpr double largest_entry = 1e100;

template <class Accepts>
void check_cells(const Statement& statement, const arma::mat& own, std::string_view field,
                 const Accepts& accepts, std::string_view rule) {
  if (!statement.has_its_shape(own)) {
    reject(in_field(field), "it is {0} x {1}, but the matrix is {2} x {2}", own.n_rows, own.n_cols,
           statement.order());
  }
  const Cells cells = statement.cells(own);
  const std::optional<Cell> wrong = first_cell(
      statement.layout, [&](std::size_t i, std::size_t j) { return !accepts(cells.at(i, j)); });
  if (!wrong) return;
  reject(in_field(field), "{} is {}; {}", cell_name(statement.problem, wrong->row, wrong->column),
         entry_of(cells, wrong->row, wrong->column), rule);
}

void check_none_missing(const Statement& statement) {
  const std::optional<Cell> missing =
      first_cell(statement.layout, [cells = statement.matrix()](std::size_t i, std::size_t j) {
        return std::isnan(cells.at(i, j));
      });
  if (!missing) return;
  const std::string reason =
      cell_name(statement.problem, missing->row, missing->column) + " is nan";
  throw InputError(
      "matrix: " + reason + "; to let missing entries take any value, set missing_is_free",
      {.reason = reason, .field = "matrix", .option = "missing_is_free"});
}

void check_bound(const Statement& statement, const Calibration::Bound& bound,
                 std::string_view field, double impossible) {
  if (const auto* cells = std::get_if<arma::mat>(&bound)) {
    check_cells(
        statement, *cells, field, [=](double value) { return value != impossible; },
        "no entry can meet it");
  } else if (const double value = std::get<double>(bound);
             std::isnan(value) || value == impossible) {
    reject(in_field(field), "it is {}; no entry can meet it", value);
  }
}

void check_weights(const Statement& statement) {
  const Calibration& problem = statement.problem;
  const auto accepts = [](double value) {
    return value == 0.0 || (value >= 1e-50 && value <= 1e50);
  };
  constexpr std::string_view rule = "a weight must be 0, or between 1e-50 and 1e50";
  const arma::mat& weights = problem.weights;
  if (statement.has_weight_matrix())
    return check_cells(statement, weights, "weights", accepts, rule);
  if (weights.n_elem != problem.matrix.n_rows) {
    reject(in_field("weights"), "the vector has {} entries, but the matrix has {} variables",
           weights.n_elem, problem.matrix.n_rows);
  }
  for (std::size_t i = 0; i < weights.n_elem; ++i) {
    if (!accepts(weights[i])) {
      reject(in_field("weights"), "that of variable {} is {}; {}", variable_name(problem, i),
             weights[i], rule);
    }
  }
}

void check_diagonal(const Statement& statement) {
  const Calibration& problem = statement.problem;
  if (problem.covariance && problem.diagonal == Diagonal::free) {
    reject(in_field("diagonal"), "it cannot be free for a covariance, whose variances are kept");
  }
  if (!problem.covariance && problem.diagonal != Diagonal::keep) return;
  const arma::vec variances = rounded_variances(diagonal_of(statement.matrix()));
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

arma::vec rounded_variances(arma::vec variances) {
  // A variance formed as E[x^2] - E[x]^2 errs by epsilon E[x^2]. The other variances are the only
  // hint of that size, and this allows for a mean of a hundred standard deviations.
  constexpr double rounding_share = 1e4 * epsilon;
  double largest = 0.0;
  for (const double variance : variances) largest = std::fmax(largest, variance);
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
  if (!statement.has(matrix) || !statement.has_its_shape(matrix)) {
    reject(in_field("matrix"), "it is {} x {}; it must be square and not empty", matrix.n_rows,
           matrix.n_cols);
  }
  static_cast<void>(kernels_of<double>(statement.layout).eigen_workspace(statement.layout));
  if (!problem.labels.empty() && problem.labels.size() != matrix.n_rows) {
    reject(in_field("labels"), "there are {}, but the matrix has {} variables",
           problem.labels.size(), matrix.n_rows);
  }
  check_cells(
      statement, matrix, "matrix", [](double value) { return !(std::abs(value) > largest_entry); },
      "entries must be finite, and at most 1e100 in size");
  if (!problem.missing_is_free) check_none_missing(statement);
  check_bound(statement, problem.lower, "lower", infinity);
  check_bound(statement, problem.upper, "upper", -infinity);
  if (statement.has(problem.fixed)) {
    check_cells(
        statement, problem.fixed, "fixed",
        [](double value) { return value == 0.0 || value == 1.0; }, "it must be 0 or 1");
  }
  if (statement.has(problem.weights)) check_weights(statement);
  check_diagonal(statement);
  if (const auto floor = problem.min_eigenvalue; floor && !(*floor >= 0.0 && *floor < infinity)) {
    reject_value("min_eigenvalue", "{}; it must be finite and not negative", *floor);
  }
}

}  // namespace svip::detail::calibration
