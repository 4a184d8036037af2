#include "models/calibration/variants/shrinking.hpp"

#include "linalg/symmetric_eigen.hpp"
#include "models/calibration/input_checks.hpp"
#include "models/calibration/input_messages.hpp"
#include "models/calibration/variants/whole_matrices.hpp"

namespace svip::detail::calibration {
namespace {

constexpr CellRule shrink_target_rule{"shrink_to", entry_rule.least, entry_rule.most, 0.0,
                                      false,       entry_rule.text};

/// The target among the model's variables. Unless the diagonal is free, it gets the model's.
arma::mat read_shrink_target(const Statement& statement, const Model& model,
                             std::vector<std::string>& warnings) {
  const Calibration& problem = statement.problem;
  check_cells(statement, problem.shrink_to, shrink_target_rule);
  const arma::mat T = problem.shrink_to.submat(model.kept, model.kept);
  arma::vec scale(model.n, arma::fill::ones);
  for (std::size_t i = 0; i < model.n && problem.diagonal != Diagonal::free; ++i) {
    if (!(T.at(i, i) > 0.0)) {
      reject(in_field("shrink_to"), "the variance of variable {} is {}; it must be positive",
             variable_name(problem, model.kept[i]), T.at(i, i));
    }
    scale[i] = std::sqrt(model.upper.diagonal[i]) / std::sqrt(T.at(i, i));
  }
  bool is_symmetric = true;
  arma::mat scaled = symmetric_of(model.n, [&](std::size_t i, std::size_t j) {
    const double size = std::sqrt(std::abs(T.at(i, i) * T.at(j, j)));
    if (std::abs(T.at(i, j) - T.at(j, i)) > rounding_asymmetry * size) is_symmetric = false;
    return mean_of_present(T.at(i, j), T.at(j, i)) * (scale[i] * scale[j]);
  });
  if (!is_symmetric)
    warnings.emplace_back("`shrink_to` is not symmetric, and was averaged with its transpose");
  return scaled;
}

/// The least a in [first, last] for which A + a D is positive semidefinite, given that A + first D
/// is not positive definite.
std::optional<double> first_semidefinite(const arma::mat& A, const arma::mat& D, double first,
                                         double last) {
  // With A + last D = L L', the matrix is L (I - (last - a) L^-1 D L^-T) L'.
  arma::mat factor = A + last * D;
  if (blas::cholesky(factor.n_rows, factor.memptr())) {
    const arma::mat inverse = inverse_factor(factor);
    const double steepest = -lowest_eigenvalue(-inverse * D * inverse.t());
    return steepest > 0.0 ? std::max(first, last - 1.0 / steepest) : first;
  }
  // The lowest eigenvalue is concave in a, so Newton's steps never pass its first zero. At a double
  // zero they gain one bit each.
  constexpr int most_steps = 60;
  SymmetricEigen<double> eigen(A.n_rows);
  double share = first;
  for (int step = 0; step < most_steps; ++step) {
    const arma::mat point = A + share * D;
    eigen.decompose([&](double* entries) { std::ranges::copy(point, entries); });
    const double lowest = eigen.values()[0];
    if (lowest >= -4.0 * epsilon * max_norm(eigen.values())) break;
    const arma::vec vector = eigen.vectors().col(0);
    const double slope = dot(vector, arma::vec(D * vector));
    if (!(slope > 0.0) || share == last) return std::nullopt;
    share = std::min(last, share - lowest / slope);
  }
  return share;
}

}  // namespace

ShrinkingLine::ShrinkingLine(const Statement& statement, const Model& model,
                             std::vector<std::string>& warnings)
    : problem_(statement.problem) {
  const arma::mat T = read_shrink_target(statement, model, warnings);
  const auto is_pinned = [&](std::size_t i, std::size_t j) {
    return model.lower(i, j) == model.upper(i, j);
  };
  origin_ = symmetric_of(model.n, [&](std::size_t i, std::size_t j) {
    if (is_pinned(i, j)) return model.upper(i, j);
    return is_missing(problem_, model, i, j) ? T.at(i, j) : model.target.at(i, j);
  });
  direction_ = symmetric_of(model.n, [&](std::size_t i, std::size_t j) {
    const auto [row, column] = std::pair(model.kept[i], model.kept[j]);
    const bool is_fixed = !problem_.fixed.empty() &&
                          problem_.fixed.at(row, column) + problem_.fixed.at(column, row) > 0.0;
    const bool is_kept_zero = problem_.keep_zeros && i != j && model.target.at(i, j) == 0.0;
    // Only an entry that crosses its bounds needs these marks: the others are pinned.
    const bool stays = is_fixed || is_kept_zero || is_pinned(i, j);
    return stays ? 0.0 : T.at(i, j) - origin_.at(i, j);
  });
  diagonal_target_ = model.target.diagonal();
}

double ShrinkingLine::origin(const Model& model, std::size_t i, std::size_t j) const {
  if (i != j) return origin_.at(i, j);
  // Rounding lowers a model's diagonal, in place of raising the floor of single variables.
  if (model.lower(i, i) == model.upper(i, i)) return model.upper(i, i);
  return origin_.at(i, i) + (model.target.at(i, i) - diagonal_target_[i]);
}

arma::mat ShrinkingLine::at(const Model& model, double share) const {
  return symmetric_of(model.n, [&](std::size_t i, std::size_t j) {
    return origin(model, i, j) + share * direction_.at(i, j);
  });
}

ShrinkingLine::Range ShrinkingLine::within_bounds(const Model& model, double widening) const {
  Range range;
  for (std::size_t j = 0; j < model.n; ++j) {
    for (std::size_t i = j; i < model.n && !range.is_empty(); ++i) {
      const double from = origin(model, i, j);
      const double rate = direction_.at(i, j);
      // Scaling the target, and the subtraction, can each cost an end of the line its bound.
      const double allowance =
          (i == j ? 0.0 : widening) + 4.0 * epsilon * (std::abs(from) + std::abs(rate));
      const double below = model.lower(i, j) - allowance - from;
      const double above = model.upper(i, j) + allowance - from;
      if (rate == 0.0) {
        if (below > 0.0 || above < 0.0) range.last = -1.0;
      } else {
        range.first = std::max(range.first, (rate > 0.0 ? below : above) / rate);
        range.last = std::min(range.last, (rate > 0.0 ? above : below) / rate);
      }
      range.culprit = {i, j};
    }
  }
  return range;
}

std::optional<double> ShrinkingLine::first_above(const Model& model, const Range& range,
                                                 double floor, double slack) const {
  const auto passes = [&](double share) { return clears(model, at(model, share), floor, slack); };
  if (passes(range.first)) return range.first;
  const arma::vec inverse_root = 1.0 / arma::sqrt(model.unit);
  const arma::mat scale = inverse_root * inverse_root.t();
  arma::mat A = at(model, 0.0);
  A.diag() += slack * model.unit - floor;
  const std::optional<double> zero =
      first_semidefinite(A % scale, direction_ % scale, range.first, range.last);
  if (!zero) return std::nullopt;
  for (double nudge = 8.0 * epsilon;; nudge *= 8.0) {
    const double share = std::min(range.last, *zero + nudge);
    if (passes(share)) return share;
    if (share == range.last) return std::nullopt;
  }
}

CalibrationResult ShrinkingLine::first_valid(const Model& model) const {
  const auto result_at = [&](double share, double floor) {
    CalibrationResult result =
        direct_result(model, clipped_to_bounds(model, at(model, share)), "shrinking");
    result.shrinkage = share;
    result.eigenvalue_floor = floor;
    return result;
  };
  const Range range = within_bounds(model, 0.0);
  CalibrationResult none = result_at(0.0, model.floor_is_default ? 0.0 : model.floor);
  if (none.unchanged && model.floor_is_default && is_surely_definite(model, none.matrix))
    return none;
  none.status = Status::infeasible;
  none.valid = none.unchanged = false;
  if (range.is_empty()) {
    none.message = fmt::format(
        "no matrix on the line to `shrink_to` is within the bounds, because of {}",
        cell_name(problem_, model.kept[range.culprit.row], model.kept[range.culprit.column]));
    return none;
  }
  const double slack = singular_slack(model);
  if (const auto share =
          first_above(model, range, model.floor, model.floor_is_default ? -slack : 0.0))
    return result_at(*share, model.floor);
  // The target, or a fixed block, may be singular.
  if (const auto share = first_above(model, range, none.eigenvalue_floor, slack))
    return result_at(*share, none.eigenvalue_floor);
  none.message = fmt::format(
      "no matrix on the line to `shrink_to`{} {}",
      range.first > 0.0 || range.last < 1.0 ? " that is within the bounds" : "",
      none.eigenvalue_floor > 0.0 ? fmt::format("has all eigenvalues at least {}", model.floor)
                                  : "is positive semidefinite");
  return none;
}

std::optional<Widening> ShrinkingLine::least_widening(const Model& model) const {
  // The shares that clear the floor are an interval, which the range of the bounds must reach.
  const Range valid = within_bounds(model, infinity);
  if (valid.is_empty()) return std::nullopt;
  const double slack = -singular_slack(model);
  const std::optional<double> first = first_above(model, valid, model.floor, slack);
  if (!first) return std::nullopt;
  const auto suffices = [&](double widening) {
    const Range range = within_bounds(model, widening);
    return !range.is_empty() && range.last >= *first &&
           (range.first <= *first || clears(model, at(model, range.first), model.floor, slack));
  };
  double too_little = 0.0;
  double enough = violation_of(model, at(model, *first));
  for (int bit = 0; bit < 40; ++bit) {
    const double middle = 0.5 * (too_little + enough);
    (suffices(middle) ? enough : too_little) = middle;
  }
  return Widening{.needed = too_little, .enough = enough, .scale = 1e-3 * model.unit.min()};
}

}  // namespace svip::detail::calibration
