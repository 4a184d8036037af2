#include "models/calibration/likely_mistakes.hpp"

#include <fmt/core.h>

#include <cmath>

#include "linalg/vector.hpp"
#include "models/calibration/input_checks.hpp"

namespace svip::detail::calibration {
namespace {

/// Stress tests and pairwise estimates push a correlation a little past 1, but not this far.
constexpr double wild_correlation = 1.5;

/// The square roots of the variances; 0 for one that is missing or not positive.
arma::vec deviations_of(arma::vec variances) {
  return variances.transform([](double value) { return value > 0.0 ? std::sqrt(value) : 0.0; });
}

/// False if the diagonal is that of a correlation matrix, or left as zero.
bool warns_of_diagonal(const Calibration& problem, const arma::vec& diagonal,
                       std::vector<std::string>& warnings) {
  const arma::uvec unusual = arma::find(arma::abs(diagonal - 1.0) > 0.01 && diagonal != 0.0, 1);
  if (unusual.empty()) return false;
  warnings.push_back(fmt::format(
      "the diagonal is not 1 (variable {} has {}), and is set to 1; if this is a covariance "
      "matrix, use `covariance`{}",
      variable_name(problem, unusual[0]), diagonal[unusual[0]],
      arma::all(diagonal == 100.0) ? "; if it is in percent, do the same, or divide it by 100"
                                   : ""));
  return true;
}

/// Entry (i, j) is the correlation C_ij / (deviations_i deviations_j).
void warn_of_wild_entries(const Statement& statement, const arma::vec& deviations,
                          std::vector<std::string>& warnings) {
  const Cells matrix = statement.matrix();
  arma::vec inverse = 1.0 / deviations;
  inverse.replace(infinity, 0.0);
  const auto size_in = [&](const Cells& cells) {
    return [&, cells](std::size_t i, std::size_t j) {
      return i == j ? 0.0 : std::abs(cells.at(i, j)) * (inverse[i] * inverse[j]);
    };
  };
  if (!highest_cell(statement.layout, wild_correlation, size_in(matrix))) return;
  const SymmetricMatrix larger =
      symmetrised(matrix, [](double a, double b) { return std::fmax(std::abs(a), std::abs(b)); });
  const auto size = size_in(larger.cells());
  const std::size_t count = count_cells(statement.layout, [&](std::size_t i, std::size_t j) {
    return i < j && size(i, j) > wild_correlation;
  });
  auto [column, row] = highest_cell(statement.layout, 0.0, size).value_or(Cell{});
  const double largest = entry_of(larger.cells(), row, column);
  if (std::abs(entry_of(matrix, row, column)) != largest) std::swap(row, column);
  const double entry = entry_of(matrix, row, column);
  const double worst = entry * inverse[row] * inverse[column];
  const bool is_plain = worst == entry;
  std::string warning =
      fmt::format("{} is {}{}, far outside [-1, 1]", cell_name(statement.problem, row, column),
                  entry, is_plain ? "" : fmt::format(", a correlation of {:.3g}", worst));
  if (count > 1) warning += fmt::format(", and is the worst of {} such pairs", count);
  if (is_plain && std::abs(worst) <= 100.0) {
    warning += count > 1 ? "; if they are in percent, divide them by 100"
                         : fmt::format("; was {:.6g} meant?", worst / 100.0);
  }
  warnings.push_back(std::move(warning));
}

/// Whether the diagonal follows the variances, to within a factor of 2, where it is far from 1.
bool repeats_variances(const arma::vec& bound, const arma::vec& deviations) {
  const auto is_near = [](double a, double b) { return a >= 0.5 * b && a <= 2.0 * b; };
  bool found = false;
  for (std::size_t i = 0; i < bound.n_rows; ++i) {
    const double size = std::abs(bound[i]);
    if (!std::isfinite(size) || size == 0.0) continue;
    const double variance = square(deviations[i]);
    if (!is_near(size, variance)) return false;
    found = found || !is_near(size, 1.0) || (size == variance && size != 1.0);
  }
  return found;
}

/// Whether every bound could be a covariance, while as correlations some would be beyond 1, or all
/// would be as tiny as the variances are.
bool suits_covariances_only(const Statement& statement, const Calibration::Bound& bound,
                            const arma::vec& deviations) {
  constexpr double tiny = 0.01;
  const auto* own = std::get_if<arma::mat>(&bound);
  double largest_bound = 0.0;
  double largest_share = 0.0;
  for_columns_in_order(statement.layout, [&](std::size_t j) {
    for (std::size_t i = 0; i < deviations.n_elem; ++i) {
      const double size =
          std::abs(own != nullptr ? (*own)[statement.layout.index(i, j)] : std::get<double>(bound));
      if (i == j || !std::isfinite(size) || deviations[i] * deviations[j] == 0.0) continue;
      largest_bound = std::max(largest_bound, size);
      largest_share = std::max(largest_share, size / (deviations[i] * deviations[j]));
    }
  });
  largest_bound = statement.layout.team().max(largest_bound);
  largest_share = statement.layout.team().max(largest_share);
  return largest_share <= wild_correlation &&
         (largest_bound > wild_correlation ||
          (largest_bound < tiny && largest_share > 10.0 * largest_bound));
}

void warn_of_bound_units(const Statement& statement, const Calibration::Bound& bound,
                         std::string_view side, const arma::vec& deviations,
                         std::vector<std::string>& warnings) {
  const auto* cells = std::get_if<arma::mat>(&bound);
  if ((cells != nullptr && repeats_variances(diagonal_of(statement.cells(*cells)), deviations)) ||
      suits_covariances_only(statement, bound, deviations)) {
    warnings.push_back(fmt::format(
        "the {} bounds look like covariances, but with `covariance` bounds are on the correlation "
        "scale; divide each by its two standard deviations, or use `diagonal = keep` instead",
        side));
  }
}

}  // namespace

void warn_of_likely_mistakes(const Statement& statement, std::vector<std::string>& warnings) {
  const Calibration& problem = statement.problem;
  const arma::vec diagonal = diagonal_of(statement.matrix());
  const arma::vec deviations = deviations_of(diagonal);
  if (problem.covariance) {
    warn_of_wild_entries(statement, deviations, warnings);
    warn_of_bound_units(statement, problem.lower, "lower", deviations, warnings);
    warn_of_bound_units(statement, problem.upper, "upper", deviations, warnings);
  } else if (problem.diagonal == Diagonal::one) {
    if (warns_of_diagonal(problem, diagonal, warnings)) return;
    warn_of_wild_entries(statement, arma::ones(deviations.n_elem), warnings);
  } else if (problem.diagonal == Diagonal::keep || arma::all(deviations == 1.0)) {
    warn_of_wild_entries(statement, deviations, warnings);
  }
}

}  // namespace svip::detail::calibration
