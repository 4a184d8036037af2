#include "models/calibration/gauge.hpp"

#include "linalg/packed.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {

Gauge::Gauge(const ScaledProblem& problem, const FlooredCone& cone)
    : problem_(problem),
      cone_(cone),
      inverse_root_unit_(1.0 / arma::sqrt(problem.unit)),
      normal_diagonal_(problem.n),
      root_penalties_(problem.n),
      column_errors_(column_error_count, problem.n) {}

Reading Gauge::measure(const Candidate& candidate, double excess) {
  const std::size_t n = problem_.n;
  const double kappa = candidate.multiplier_scale;
  read_diagonal(problem_.layout, cone_.normal(), normal_diagonal_);
  for (std::size_t j = 0; j < n; ++j) {
    const double suited = problem_.row_penalty(j, kappa * normal_diagonal_[j]);
    root_penalties_[j] = std::sqrt(std::min(kappa, excess * suited));
  }
  column_errors_.zeros();
  for_columns(problem_.layout, [&](std::size_t j) {
    const double* root_penalty = root_penalties_.memptr();
    const std::size_t start = packed_column(problem_.layout, j) - j;
    const double* x = candidate.cone_point.data() + start;
    const double* y = candidate.box_point.data() + start;
    const double* normal = cone_.normal().data() + start;
    const double* c = problem_.target.memptr() + start;
    const double* weight2 = problem_.weight2.memptr() + start;
    const double* lower = problem_.lower.memptr() + start;
    const double* upper = problem_.upper.memptr() + start;
    const double* inverse_root = inverse_root_unit_.memptr();
    double mismatch2 = 0.0;
    double relative2 = 0.0;
    double distance2 = 0.0;
    double primal = 0.0;
    double dual = 0.0;
    double correlation = 0.0;
#pragma omp simd reduction(+ : mismatch2, relative2, distance2) reduction(max : primal, dual, correlation)
    for (std::size_t i = j; i < n; ++i) {
      const double to_unit = inverse_root[i] * inverse_root[j];
      const double gradient = weight2[i] * (y[i] - c[i]) - kappa * normal[i];
      const double curvature = weight2[i] + root_penalty[i] * root_penalty[j];
      const double moved = clip(y[i] - gradient / curvature, lower[i], upper[i]) - y[i];
      mismatch2 += square(x[i] - y[i]);
      relative2 += square(to_unit * (x[i] - y[i]));
      distance2 += weight2[i] * square(y[i] - c[i]);
      primal = std::max(primal, to_unit * std::abs(x[i] - y[i]));
      dual = std::max(dual, to_unit * std::abs(moved));
      correlation = std::max(correlation, i == j ? 0.0 : to_unit * std::abs(y[i]));
    }
    const std::array errors{mismatch2, relative2, distance2, primal, dual, correlation};
    std::copy(errors.begin(), errors.end(), column_errors_.colptr(j));
  });
  problem_.layout.team().add_up(column_errors_);
  const double mismatch = std::sqrt(arma::accu(column_errors_.row(0)));
  if (!std::isfinite(mismatch)) throw NumericalFailure("the iterates are no longer finite");
  return {.residuals = {.primal = column_errors_.row(3).max(), .dual = column_errors_.row(4).max()},
          .mismatch = mismatch,
          .relative_mismatch = std::sqrt(arma::accu(column_errors_.row(1))),
          .largest_correlation = column_errors_.row(5).max() / std::numbers::sqrt2,
          .distance = std::sqrt(problem_.objective_scale * arma::accu(column_errors_.row(2)))};
}

double Gauge::imbalance(const Candidate& candidate) const {
  return problem_.imbalance(candidate.multiplier_scale * normal_diagonal_);
}

double Gauge::pressure(const Candidate& candidate) const {
  double sum = 0.0;
  for (std::size_t j = 0; j < problem_.n; ++j)
    sum += problem_.unit[j] * std::abs(normal_diagonal_[j]);
  return sum * (candidate.multiplier_scale * problem_.objective_scale);
}

}  // namespace svip::detail::calibration
