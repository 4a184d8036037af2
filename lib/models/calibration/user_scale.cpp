#include "models/calibration/user_scale.hpp"

#include "linalg/packed.hpp"
#include "models/calibration/input_checks.hpp"

namespace svip::detail::calibration {
namespace {

SymmetricMatrix read_start(const Statement& statement, const Model& model, const arma::mat& given,
                           const std::string& field) {
  if (!statement.has_its_shape(given))
    reject_shape(field, given.n_rows, given.n_cols, statement.order());
  check_start_is_finite(field, statement.layout.team().max(max_norm(given)));
  return kept_part(model, {statement.layout, given});
}

/// Off the bounds Z = W^2 o (X - C), and Z X = 0 then gives its diagonal.
SymmetricMatrix estimate_multiplier(const Model& model, const SymmetricMatrix& X) {
  SymmetricMatrix Z(model.layout);
  for_columns(model.layout, [&](std::size_t j) {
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

Estimate to_model_scale(const Statement& statement, const Model& model,
                        const CalibrationPoint& start) {
  Estimate estimate;
  if (!statement.has(start.matrix)) return estimate;
  SymmetricMatrix& X = estimate.matrix = read_start(statement, model, start.matrix, "start.matrix");
  if (statement.problem.covariance) {
    // By its own variances, so that yesterday's answer serves for today's.
    arma::vec deviation = arma::sqrt(arma::abs(X.diagonal()));
    deviation.replace(0.0, 1.0);
    for_columns(model.layout, [&](std::size_t j) {
      for (std::size_t i = 0; i < model.n; ++i) X.at(i, j) /= deviation[i] * deviation[j];
    });
  }
  estimate.multiplier = statement.has(start.multiplier)
                            ? read_start(statement, model, start.multiplier, "start.multiplier")
                            : estimate_multiplier(model, X);
  return estimate;
}

CalibrationPoint to_user_scale(const Statement& statement, const Model& model, Estimate estimate) {
  SymmetricMatrix& X = estimate.matrix;
  if (estimate.multiplier.empty()) estimate.multiplier = {model.layout, 0.0};
  if (X.empty()) X = {model.layout, 0.0};
  if (statement.problem.covariance) {
    const SymmetricMatrix given =
        kept_part(model, symmetrised(statement.matrix(), mean_of_present));
    for_lower(model.layout, [&](std::size_t i, std::size_t j) {
      const bool kept = X.at(i, j) == model.target.at(i, j) && !std::isnan(given.at(i, j));
      X.at(i, j) = kept ? given.at(i, j) : X.at(i, j) * (model.deviation[i] * model.deviation[j]);
    });
  }
  const auto in_full = [&](SymmetricMatrix& lower) -> arma::mat {
    lower.mirror();
    if (model.n < statement.order()) lower = lower.embed(model.kept, statement.order());
    return std::move(lower.own());
  };
  return {in_full(X), in_full(estimate.multiplier)};
}

Estimate to_estimate(const Model& model, const CalibrationPoint& start) {
  if (start.matrix.empty()) return {};
  Estimate estimate{.matrix = {model.layout, start.matrix}};
  estimate.multiplier = start.multiplier.empty() ? estimate_multiplier(model, estimate.matrix)
                                                 : SymmetricMatrix(model.layout, start.multiplier);
  return estimate;
}

CalibrationPoint to_point(const Model& model, Estimate estimate) {
  const auto whole = [&](SymmetricMatrix& lower) -> arma::mat {
    if (lower.empty()) lower = {model.layout, 0.0};
    lower.mirror();
    return std::move(lower.own());
  };
  return {whole(estimate.matrix), whole(estimate.multiplier)};
}

}  // namespace svip::detail::calibration
