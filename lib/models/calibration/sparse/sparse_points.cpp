#include "models/calibration/sparse/sparse_points.hpp"

#include "linalg/sparse_assembly.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "models/calibration/sparse/sparse_cells.hpp"
#include "models/calibration/statement.hpp"

namespace svip::detail::calibration {

SparseEstimate to_model_scale(const SparseCalibration& problem, const SparseModel& model,
                              const SparseCalibrationPoint& start) {
  if (start.matrix.empty()) return {};
  // By its own variances, so that yesterday's answer serves for today's.
  arma::vec deviation = arma::sqrt(arma::abs(stored_diagonal(start.matrix)));
  deviation.replace(0.0, 1.0);
  if (!problem.covariance) deviation.ones();
  SparseEstimate estimate{model.tabulate([&](std::size_t, std::size_t i, std::size_t j) {
    const auto [column, row] = std::minmax(model.kept[i], model.kept[j]);
    return start.matrix.at(row, column) / (deviation[row] * deviation[column]);
  })};
  if (!start.multiplier_factor.empty())
    estimate.factor = start.multiplier_factor.rows(model.kept).t();
  return estimate;
}

SparseCalibrationPoint to_user_scale(const SparseCalibration& problem, const SparseModel& model,
                                     SparseEstimate estimate) {
  const arma::sp_mat& C = problem.matrix;
  arma::vec& X = estimate.matrix;
  if (problem.covariance) {
    X = model.tabulate([&](std::size_t k, std::size_t i, std::size_t j) {
      const double given =
          mean_of_present(C.at(model.kept[i], model.kept[j]), C.at(model.kept[j], model.kept[i]));
      const bool is_kept = X[k] == model.target[k] && !std::isnan(given);
      return is_kept ? given : X[k] * (model.deviation[i] * model.deviation[j]);
    });
  }
  SparseCalibrationPoint point{in_full(model, X, C.n_rows),
                               arma::zeros(C.n_rows, estimate.factor.n_rows)};
  if (!estimate.factor.empty()) point.multiplier_factor.rows(model.kept) = estimate.factor.t();
  return point;
}

arma::sp_mat in_full(const SparseModel& model, const arma::vec& entries, std::size_t order) {
  SparseAssembly assembly;
  assembly.reserve(2 * model.size());
  model.for_each([&](std::size_t k, std::size_t i, std::size_t j) {
    assembly.add(model.kept[i], model.kept[j], entries[k]);
    if (i != j) assembly.add(model.kept[j], model.kept[i], entries[k]);
  });
  return assembly.build(order, order);
}

arma::vec entries_of_product(const SparseModel& model, const arma::mat& V) {
  if (V.empty()) return arma::zeros(model.size());
  return model.tabulate(
      [&](std::size_t, std::size_t i, std::size_t j) { return arma::dot(V.col(i), V.col(j)); });
}

arma::mat positive_factor(const arma::mat& Z) {
  if (!(max_norm(Z) > 0.0)) return arma::zeros(Z.n_rows, 0);
  SymmetricEigen<double> eigen(Z.n_rows);
  eigen.decompose([&](double* entries) { std::ranges::copy(Z, entries); });
  const arma::vec& values = eigen.values();
  // The others are the rounding of the decomposition. The largest comes first.
  const arma::uvec kept = arma::reverse(arma::find(values > 8.0 * epsilon * max_norm(values)));
  arma::mat V = eigen.vectors().cols(kept);
  V.each_row() %= arma::sqrt(values(kept)).t();
  // Rows of zeros stay exact, as a certificate's must.
  V.rows(arma::find(Z.diag() == 0.0)).zeros();
  return V;
}

SparseCalibrationPoint to_sparse_point(const CalibrationPoint& point) {
  return {arma::sp_mat(point.matrix), positive_factor(point.multiplier)};
}

CalibrationPoint to_dense_point(const SparseCalibrationPoint& point) {
  const arma::mat& V = point.multiplier_factor;
  return {arma::mat(point.matrix), V.empty() ? arma::mat() : arma::mat(V * V.t())};
}

}  // namespace svip::detail::calibration
