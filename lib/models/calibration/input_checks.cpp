#include "models/calibration/input_checks.hpp"

#include <cmath>

#include "linalg/symmetric_eigen.hpp"
#include "linalg/vector.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

/// Larger entries would overflow when squared and summed.
constexpr double largest_entry = 1e100;

template <class Accepts>
void check_cells(const Calibration& problem, const arma::mat& cells, std::string_view field,
                 const Accepts& accepts, std::string_view rule) {
  const std::size_t n = problem.matrix.n_rows;
  if (cells.n_rows != n || cells.n_cols != n) {
    reject(in_field(field), "it is {} x {}, but the matrix is {} x {}", cells.n_rows, cells.n_cols,
           n, n);
  }
  const double* wrong = std::find_if_not(cells.begin(), cells.end(), accepts);
  if (wrong == cells.end()) return;
  const auto index = static_cast<std::size_t>(wrong - cells.begin());
  reject(in_field(field), "{} is {}; {}", cell_name(problem, index % n, index / n), *wrong, rule);
}

void check_none_missing(const Calibration& problem) {
  const arma::uvec missing = arma::find_nan(problem.matrix);
  if (missing.empty()) return;
  const std::size_t n = problem.matrix.n_rows;
  const std::string reason = cell_name(problem, missing[0] % n, missing[0] / n) + " is nan";
  throw InputError(
      "matrix: " + reason + "; to let missing entries take any value, set missing_is_free",
      {.reason = reason, .field = "matrix", .option = "missing_is_free"});
}

void check_bound(const Calibration& problem, const Calibration::Bound& bound,
                 std::string_view field, double impossible) {
  if (const auto* cells = std::get_if<arma::mat>(&bound)) {
    check_cells(
        problem, *cells, field, [=](double value) { return value != impossible; },
        "no entry can meet it");
  } else if (const double value = std::get<double>(bound);
             std::isnan(value) || value == impossible) {
    reject(in_field(field), "it is {}; no entry can meet it", value);
  }
}

void check_weights(const Calibration& problem) {
  const auto accepts = [](double value) {
    return value == 0.0 || (value >= 1e-50 && value <= 1e50);
  };
  constexpr std::string_view rule = "a weight must be 0, or between 1e-50 and 1e50";
  const arma::mat& weights = problem.weights;
  if (!weights.is_vec()) return check_cells(problem, weights, "weights", accepts, rule);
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

void check_diagonal(const Calibration& problem) {
  if (problem.covariance && problem.diagonal == Diagonal::free) {
    reject(in_field("diagonal"), "it cannot be free for a covariance, whose variances are kept");
  }
  if (!problem.covariance && problem.diagonal != Diagonal::keep) return;
  const arma::vec variances = rounded_variances(problem.matrix);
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

arma::vec rounded_variances(const arma::mat& matrix) {
  // A variance formed as E[x^2] - E[x]^2 errs by epsilon E[x^2]. The other variances are the only
  // hint of that size, and this allows for a mean of a hundred standard deviations.
  constexpr double rounding_share = 1e4 * epsilon;
  arma::vec variances = matrix.diag();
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

void check_input(const Calibration& problem) {
  const arma::mat& matrix = problem.matrix;
  if (matrix.empty() || !matrix.is_square()) {
    reject(in_field("matrix"), "it is {} x {}; it must be square and not empty", matrix.n_rows,
           matrix.n_cols);
  }
  require_eigen_order(matrix.n_rows);
  if (!problem.labels.empty() && problem.labels.size() != matrix.n_rows) {
    reject(in_field("labels"), "there are {}, but the matrix has {} variables",
           problem.labels.size(), matrix.n_rows);
  }
  check_cells(
      problem, matrix, "matrix", [](double value) { return !(std::abs(value) > largest_entry); },
      "entries must be finite, and at most 1e100 in size");
  if (!problem.missing_is_free) check_none_missing(problem);
  check_bound(problem, problem.lower, "lower", infinity);
  check_bound(problem, problem.upper, "upper", -infinity);
  if (!problem.fixed.empty()) {
    check_cells(
        problem, problem.fixed, "fixed", [](double value) { return value == 0.0 || value == 1.0; },
        "it must be 0 or 1");
  }
  if (!problem.weights.empty()) check_weights(problem);
  check_diagonal(problem);
  if (const auto floor = problem.min_eigenvalue; floor && !(*floor >= 0.0 && *floor < infinity)) {
    reject_value("min_eigenvalue", "{}; it must be finite and not negative", *floor);
  }
}

}  // namespace svip::detail::calibration
