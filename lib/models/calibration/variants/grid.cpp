#include "models/calibration/variants/grid.hpp"

#include "models/calibration/input_checks.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {

Decimals::Decimals(int count) : count_(count) {
  // Higher powers of ten are not doubles.
  constexpr int most = 22;
  if (count < 0 || count > most)
    reject_value("decimals", "{}; it must be from 0 to {}", count, most);
  for (int k = 0; k < count; ++k) power_ *= 10.0;
}

double Decimals::written(double value, double extra_steps) const {
  const double steps = value * power_;
  // From here on the doubles are further apart than the decimals, so each is written faithfully.
  if (!(std::abs(steps) < 0x1p53)) return value;
  // The product's rounding can hide which neighbour is nearer.
  double whole = std::nearbyint(steps);
  whole += std::nearbyint(std::fma(value, power_, -whole));
  return (whole + extra_steps) / power_;
}

double Decimals::at_least(double value, double share) const {
  const double near = nearest(value);
  return near == value || near >= value - share * std::abs(value) ? near : written(value, 1.0);
}

std::string Decimals::text() const {
  return fmt::format("{} decimal{}", count_, count_ == 1 ? "" : "s");
}

std::optional<arma::vec> rounded_kept_variances(const Calibration& problem,
                                                const arma::vec& diagonal) {
  if (!problem.decimals) return std::nullopt;
  const Decimals decimals(*problem.decimals);
  if (!problem.covariance && problem.diagonal != Diagonal::keep) return std::nullopt;
  arma::vec rounded = diagonal;
  for (const arma::uword i : arma::uvec(arma::find(diagonal > 0.0))) {
    rounded[i] = decimals.nearest(diagonal[i]);
    if (rounded[i] > 0.0) continue;
    reject(in_field("decimals"), "the variance of variable {} is {}, which is 0 to {}",
           variable_name(problem, i), diagonal[i], decimals.text());
  }
  return max_distance(rounded, diagonal) > 0.0 ? std::optional(rounded) : std::nullopt;
}

std::array<double, 2> Grid::within(double lower, double upper, std::size_t i, std::size_t j) const {
  if (i == j && !deviation_.empty()) return {lower, upper};
  // A fixed covariance has been divided by its scale.
  const double share = deviation_.empty() ? 0.0 : 2.0 * epsilon;
  const double size = scale(i, j);
  return {decimals_.at_least(lower * size, share) / size,
          0.0 - decimals_.at_least(-upper * size, share) / size};
}

void Grid::reject_bounds(const Calibration& problem, const ModelScales& model, double lower,
                         double upper, std::size_t i, std::size_t j) const {
  const auto [row, column] = std::minmax(model.kept[i], model.kept[j]);
  const auto shown = [&](double value) {
    return deviation_.empty() ? fmt::format("{}", value)
                              : fmt::format("{:.15g}", value * scale(i, j));
  };
  reject(in_field("decimals"), "{} must be {}, which {} cannot write; {}",
         cell_name(problem, row, column),
         lower == upper ? shown(lower) : fmt::format("from {} to {}", shown(lower), shown(upper)),
         decimals_.text(), i == j ? "take more" : "take more, or let `relax` make room");
}

}  // namespace svip::detail::calibration
