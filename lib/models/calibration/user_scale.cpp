#include "models/calibration/user_scale.hpp"

#include "linalg/packed.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

void check_start(const arma::mat& given, std::size_t n, std::string_view field) {
  if (given.n_rows != n || given.n_cols != n) {
    reject(in_field(fmt::format("start.{}", field)), "it is {} x {}, but the matrix is {} x {}",
           given.n_rows, given.n_cols, n, n);
  }
  if (!(max_norm(given) <= 1e150))
    reject(in_field(fmt::format("start.{}", field)), "it has an entry that is not finite");
}

/// Off the bounds Z = W^2 o (X - C), and Z X = 0 then gives its diagonal.
arma::mat estimate_multiplier(const Model& model, const arma::mat& X) {
  arma::mat Z(model.n, model.n, arma::fill::none);
  for_columns(model.n, [&](std::size_t j) {
    double pull = 0.0;
    for (std::size_t i = 0; i < model.n; ++i) {
      const bool inside = model.lower(i, j) < X.at(i, j) && X.at(i, j) < model.upper(i, j);
      Z.at(i, j) = inside ? square(model.weight(i, j)) * (X.at(i, j) - model.target.at(i, j)) : 0.0;
      if (i != j) pull -= Z.at(i, j) * X.at(i, j);
    }
    Z.at(j, j) = X.at(j, j) > 0.0 ? std::max(0.0, pull / X.at(j, j)) : 0.0;
  });
  return Z;
}

}  // namespace

Estimate to_model_scale(const Calibration& problem, const Model& model,
                        const CalibrationPoint& start) {
  Estimate estimate;
  if (start.matrix.empty()) return estimate;
  check_start(start.matrix, problem.matrix.n_rows, "matrix");
  estimate.matrix = start.matrix(model.kept, model.kept);
  if (problem.covariance) {
    // By its own variances, so that yesterday's answer serves for today's.
    arma::vec deviation = arma::sqrt(arma::abs(estimate.matrix.diag()));
    deviation.replace(0.0, 1.0);
    estimate.matrix /= deviation * deviation.t();
  }
  if (start.multiplier.empty()) {
    estimate.multiplier = estimate_multiplier(model, estimate.matrix);
  } else {
    check_start(start.multiplier, problem.matrix.n_rows, "multiplier");
    estimate.multiplier = start.multiplier(model.kept, model.kept);
  }
  return estimate;
}

CalibrationPoint to_user_scale(const Calibration& problem, const Model& model, Estimate estimate) {
  arma::mat& X = estimate.matrix;
  if (estimate.multiplier.empty()) estimate.multiplier.zeros(model.n, model.n);
  if (problem.covariance) {
    for_lower_tiles(model.n, [&](std::size_t i, std::size_t j) {
      const double given = mean_of_present(problem.matrix(model.kept[i], model.kept[j]),
                                           problem.matrix(model.kept[j], model.kept[i]));
      const bool kept = X.at(i, j) == model.target.at(i, j) && !std::isnan(given);
      X.at(i, j) = kept ? given : X.at(i, j) * (model.deviation[i] * model.deviation[j]);
    });
  }
  const auto in_full = [&](arma::mat& lower) -> arma::mat {
    mirror_lower(model.n, lower.memptr());
    if (model.n == problem.matrix.n_rows) return std::move(lower);
    arma::mat full(arma::size(problem.matrix), arma::fill::zeros);
    full(model.kept, model.kept) = lower;
    return full;
  };
  return {in_full(X), in_full(estimate.multiplier)};
}

}  // namespace svip::detail::calibration
