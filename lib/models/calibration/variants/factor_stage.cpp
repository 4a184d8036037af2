#include "models/calibration/variants/factor_stage.hpp"

#include "models/calibration/loadings/by_loadings.hpp"
#include "models/calibration/variants/whole_matrices.hpp"

namespace svip::detail::calibration {

CalibrationResult fit_factors(arma::uword factors, const Model& model,
                              const CalibrationPoint& start, const Effort& effort, Job& job) {
  Calibration problem{.matrix = model.target.own(), .diagonal = Diagonal::free, .factors = factors};
  if (arma::all(model.lower.diagonal == model.upper.diagonal)) {
    problem.diagonal = Diagonal::keep;
    problem.matrix.diag() = model.upper.diagonal;
  }
  const auto bound = [&](const Table& table) -> Calibration::Bound {
    if (table.full.empty() && problem.diagonal == Diagonal::keep) return table.off_diagonal;
    return symmetric_of(model.n, table);
  };
  problem.lower = bound(model.lower);
  problem.upper = bound(model.upper);
  if (!model.element_weight.empty()) {
    problem.weights =
        symmetric_of(model.n, [&](std::size_t i, std::size_t j) { return model.weight(i, j); });
  } else if (arma::any(model.root_weight != 1.0)) {
    problem.weights = arma::square(model.root_weight);
  }
  if (!model.floor_is_default) problem.min_eigenvalue = model.floor;

  CalibrationResult result = job.part(effort, [&](const Options& options) {
    return calibrate_by_loadings(problem, options, start);
  });
  // What there is to say of the input has been said in the user's terms.
  result.warnings.clear();
  result.unchanged = result.unchanged && !model.input_was_edited &&
                     max_distance(result.matrix, model.target.own()) == 0.0;
  return result;
}

}  // namespace svip::detail::calibration
