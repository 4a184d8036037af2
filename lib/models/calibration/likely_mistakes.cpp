#include "models/calibration/likely_mistakes.hpp"

#include <fmt/core.h>

#include <cmath>

#include "linalg/vector.hpp"
#include "models/calibration/input_checks.hpp"

namespace svip::detail::calibration {
namespace {

class DenseProbe final : public MistakeProbe {
 public:
  explicit DenseProbe(const Statement& statement) : statement_(statement) {}

  [[nodiscard]] arma::vec diagonal() const override { return diagonal_of(statement_.matrix()); }

  [[nodiscard]] WildEntries wild_entries(const arma::vec& inverse) const override {
    const Cells matrix = statement_.matrix();
    const auto size_in = [&](const Cells& cells) {
      return [&, cells](std::size_t i, std::size_t j) {
        return i == j ? 0.0 : std::abs(cells.at(i, j)) * (inverse[i] * inverse[j]);
      };
    };
    if (!highest_cell(statement_.layout, wild_correlation, size_in(matrix))) return {};
    const SymmetricMatrix larger = symmetrised(matrix, [](double a, double b) {
      return std::max({0.0, std::abs(a), std::abs(b)});
    });
    const auto size = size_in(larger.cells());
    const std::size_t count = count_cells(statement_.layout, [&](std::size_t i, std::size_t j) {
      return i < j && size(i, j) > wild_correlation;
    });
    auto [column, row] = highest_cell(statement_.layout, 0.0, size).value_or(Cell{});
    const double largest = entry_of(larger.cells(), row, column);
    if (std::abs(entry_of(matrix, row, column)) != largest) std::swap(row, column);
    return {count, {row, column}, entry_of(matrix, row, column)};
  }

  [[nodiscard]] BoundSizes bound_sizes(bool is_upper, const arma::vec& deviations) const override {
    const Calibration::Bound& bound =
        is_upper ? statement_.problem.upper : statement_.problem.lower;
    const Layout& layout = statement_.layout;
    const auto* own = std::get_if<arma::mat>(&bound);
    BoundSizes sizes;
    if (own != nullptr) sizes.diagonal = diagonal_of(statement_.cells(*own));
    for_columns_in_order(layout, [&](std::size_t j) {
      for (std::size_t i = 0; i < deviations.n_elem; ++i) {
        if (i == j) continue;
        sizes.add(own != nullptr ? (*own)[layout.index(i, j)] : std::get<double>(bound),
                  deviations[i] * deviations[j]);
      }
    });
    sizes.largest = layout.team().max(sizes.largest);
    sizes.largest_share = layout.team().max(sizes.largest_share);
    return sizes;
  }

 private:
  const Statement& statement_;
};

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
void warn_of_wild_entries(const Calibration& problem, const MistakeProbe& probe,
                          const arma::vec& deviations, std::vector<std::string>& warnings) {
  arma::vec inverse = 1.0 / deviations;
  inverse.replace(infinity, 0.0);
  const auto [count, cell, entry] = probe.wild_entries(inverse);
  if (count == 0) return;
  const auto [row, column] = cell;
  const double worst = entry * inverse[row] * inverse[column];
  const bool is_plain = worst == entry;
  std::string warning =
      fmt::format("{} is {}{}, far outside [-1, 1]", cell_name(problem, row, column), entry,
                  is_plain ? "" : fmt::format(", a correlation of {:.3g}", worst));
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
bool suits_covariances_only(const MistakeProbe::BoundSizes& sizes) {
  constexpr double tiny = 0.01;
  return sizes.largest_share <= wild_correlation &&
         (sizes.largest > wild_correlation ||
          (sizes.largest < tiny && sizes.largest_share > 10.0 * sizes.largest));
}

void warn_of_bound_units(const MistakeProbe& probe, bool is_upper, const arma::vec& deviations,
                         std::vector<std::string>& warnings) {
  const MistakeProbe::BoundSizes sizes = probe.bound_sizes(is_upper, deviations);
  if (repeats_variances(sizes.diagonal, deviations) || suits_covariances_only(sizes)) {
    warnings.push_back(fmt::format(
        "the {} bounds look like covariances, but with `covariance` bounds are on the correlation "
        "scale; divide each by its two standard deviations, or use `diagonal = keep` instead",
        is_upper ? "upper" : "lower"));
  }
}

}  // namespace

void MistakeProbe::BoundSizes::add(double bound, double deviations) {
  if (!std::isfinite(bound) || deviations == 0.0) return;
  largest = std::max(largest, std::abs(bound));
  largest_share = std::max(largest_share, std::abs(bound) / deviations);
}

void warn_of_likely_mistakes(const Statement& statement, std::vector<std::string>& warnings) {
  warn_of_likely_mistakes(statement.problem, DenseProbe(statement), warnings);
}

void warn_of_likely_mistakes(const Calibration& problem, const MistakeProbe& probe,
                             std::vector<std::string>& warnings) {
  const arma::vec diagonal = probe.diagonal();
  const arma::vec deviations = deviations_of(diagonal);
  if (problem.covariance) {
    warn_of_wild_entries(problem, probe, deviations, warnings);
    warn_of_bound_units(probe, false, deviations, warnings);
    warn_of_bound_units(probe, true, deviations, warnings);
  } else if (problem.diagonal == Diagonal::one) {
    if (warns_of_diagonal(problem, diagonal, warnings)) return;
    warn_of_wild_entries(problem, probe, arma::ones(deviations.n_elem), warnings);
  } else if (problem.diagonal == Diagonal::keep || arma::all(deviations == 1.0)) {
    warn_of_wild_entries(problem, probe, deviations, warnings);
  }
}

}  // namespace svip::detail::calibration
