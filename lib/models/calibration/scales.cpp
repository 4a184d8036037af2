#include "models/calibration/scales.hpp"

#include "linalg/graded_eigen.hpp"
#include "methods/termination/measures.hpp"

namespace svip::detail::calibration {

void ModelScales::set_scales(arma::vec diagonal_sizes, double element_weight,
                             std::optional<double> min_eigenvalue, bool is_singular) {
  constexpr double default_floor = 1e-8;
  unit = std::move(diagonal_sizes);
  // A row of zeros has no scale of its own, and borrows the smallest.
  const arma::vec positive = arma::nonzeros(unit);
  unit.replace(0.0, positive.empty() ? 1.0 : positive.min());
  floor_is_default = !min_eigenvalue;
  floor = min_eigenvalue.value_or(is_singular ? 0.0 : default_floor * unit.min());

  const arma::vec rank_one = arma::nonzeros(arma::square(root_weight) % unit);
  typical_weight =
      (rank_one.empty() ? 1.0 : std::exp(arma::mean(arma::log(rank_one)))) * element_weight;
  mean_weight = (rank_one.empty() ? 1.0 : arma::mean(rank_one)) * element_weight;
  spread = rank_one.empty() ? 1.0 : rank_one.max() / rank_one.min();
  is_graded = are_graded(rank_one);
}

double singular_slack(const ModelScales& model) {
  return std::max(1e-13, 4.0 * epsilon * static_cast<double>(model.n));
}

double gap_floor(const ModelScales& model) {
  // At the default tolerance this excuses 3e-8 of a typical entry: about the default floor.
  return 0.03 * model.typical_weight;
}

double distance_gap(const ModelScales& model, double distance, double lower_bound,
                    bool at_rounding) {
  // Each entry of weight zero takes the rounding of Z off the bound, which can swamp the square of
  // a tiny distance. So can the singular slack of the largest variables. No iteration mends either.
  constexpr double tiny_distance = 1e-4;
  // At the default tolerance this excuses 1e-11 of the matrix: the slack, with room to spare.
  constexpr double slack_share = 1e-5;
  double floor = gap_floor(model);
  if (at_rounding && distance < tiny_distance * model.mean_weight)
    floor = static_cast<double>(model.n) * std::max(floor, slack_share * model.mean_weight);
  return relative_gap(distance - lower_bound, distance, floor);
}

}  // namespace svip::detail::calibration
