#include "models/calibration/conclusion.hpp"

#include <fmt/format.h>

#include "models/calibration/input_checks.hpp"

namespace svip::detail::calibration {
namespace {

void describe_conflict(const Calibration& problem, const ModelScales& model,
                       CalibrationResult& result) {
  constexpr std::size_t most_named = 12;
  std::vector<std::string> names;
  for (arma::uword& i : result.conflict) i = model.kept[i];
  std::ranges::sort(result.conflict);
  for (const arma::uword i : result.conflict) {
    if (names.size() < most_named) names.push_back(variable_name(problem, i));
  }
  const std::size_t unnamed = result.conflict.size() - names.size();
  result.message =
      fmt::format("the constraints on {} {}{} contradict each other: no matrix that meets them {}",
                  names.size() == 1 ? "variable" : "variables", fmt::join(names, ", "),
                  unnamed > 0 ? fmt::format(" and {} more", unnamed) : "",
                  model.floor > 0.0 ? fmt::format("has all eigenvalues at least {}", model.floor)
                                    : "is positive semidefinite");
}

}  // namespace

void put_in_users_terms(const Calibration& problem, const ModelScales& model,
                        const Options& options, Status status, CalibrationResult& result) {
  if (status == Status::infeasible) describe_conflict(problem, model, result);
  if (result.valid && model.floor_is_default && model.floor == 0.0 && !result.unchanged) {
    result.warnings.emplace_back(
        "the constraints force a singular or nearly singular matrix, so the eigenvalue floor is "
        "0; a Cholesky factorisation may fail");
  }
  if (status == Status::solved && !options.published &&
      distance_gap(model, result.distance, result.lower_bound) > options.tolerance) {
    result.warnings.emplace_back(
        "the iterates converged to rounding, but the distance is too small for its lower bound "
        "to be sharp; the gap is measured by entry");
  }
  if (model.cleared_distance2 > 0.0) {
    for (double* length : {&result.distance, &result.lower_bound})
      *length = std::sqrt(square(*length) + model.cleared_distance2);
  }
  result.objective = 0.5 * square(result.distance);
  result.eigenvalue_floor = model.floor;
}

}  // namespace svip::detail::calibration
