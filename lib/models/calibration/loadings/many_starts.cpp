#include "models/calibration/loadings/many_starts.hpp"

#include "linalg/packed.hpp"
#include "models/calibration/loadings/spectral_bound.hpp"
#include "models/calibration/loadings/starts.hpp"

namespace svip::detail::calibration {
namespace {

constexpr std::int64_t unlimited_steps = std::numeric_limits<std::int64_t>::max();

/// Z is the matrix of slopes, and what the distance does not explain is the bounds' force.
arma::mat forces_at(const Fit& fit, const Estimate& point) {
  if (point.multiplier.empty()) return {};
  arma::mat forces(fit.n, fit.n);
  for_lower(fit.layout, [&](std::size_t i, std::size_t j) {
    const double unit = fit.root[i] * fit.root[j];
    const double y = point.matrix.at(i, j) / unit;
    // Within the error of a loose solve.
    constexpr double near = 1e-4;
    if (y > fit.lower.at(i, j) + near && y < fit.upper.at(i, j) - near) return;
    forces.at(i, j) = point.multiplier.at(i, j) / fit.scale * (unit / fit.scale) -
                      fit.weight.at(i, j) * (y - fit.target.at(i, j));
  });
  // No force that a search can reach is larger, and the multiplier may be of another problem.
  constexpr double most_force = 1e10;
  return max_norm(forces) <= most_force * fit.row_scale.max() ? arma::symmatl(forces) : arma::mat();
}

}  // namespace

arma::mat ManyStarts::perturbed(arma::mat rows) {
  // Enough to leave a saddle in a few steps, but never more than a typical residual.
  constexpr double most_noise = 1e-2;
  arma::mat products;
  fit_.form_products(rows, products);
  const double weight = arma::accu(fit_.weight);
  const double residual = weight > 0.0 ? std::sqrt(fit_.distance2(products) / weight) : 0.0;
  return shaken(fit_, std::move(rows), std::min(most_noise, residual), random_);
}

void ManyStarts::keep_if_better(FittedRows found) {
  const auto grade = [](const FittedRows& rows) {
    return rows.is_solved() ? 2 : rows.is_feasible ? 1 : 0;
  };
  const auto measure = [](const FittedRows& rows) {
    return rows.is_feasible ? std::sqrt(rows.distance2) : rows.violation;
  };
  const double margin = run_.tolerance() * (measure(found) + fit_.distance_floor);
  const double gain = measure(best_) - measure(found);
  if (grade(found) > grade(best_) || (grade(found) == grade(best_) && gain > margin)) {
    best_ = std::move(found);
    repeats_ = 0;
  } else if (std::abs(gain) <= margin) {
    ++repeats_;
  }
}

void ManyStarts::raise_bound(const FittedRows& found) {
  if (!found.is_stationary || run_.is_out_of_time()) return;
  const auto timer = run_.time(Phase::termination);
  lower_bound2_ = std::max(lower_bound2_, spectral_bound2(fit_, found.multipliers));
}

void ManyStarts::try_point(const Estimate& point) {
  auto setup = run_.time(Phase::setup);
  arma::mat rows = rows_of(fit_, point.matrix);
  if (!arma::all(arma::any(rows, 1))) rows = perturbed(std::move(rows));
  setup.stop();
  FittedRows found = fit_.has_bounds() ? local_.within_bounds(rows, forces_at(fit_, point))
                                       : local_.without_bounds(rows, unlimited_steps);
  if (!fit_.has_bounds()) raise_bound(found);
  keep_if_better(std::move(found));
}

void ManyStarts::try_components() {
  auto setup = run_.time(Phase::setup);
  arma::mat rows = perturbed(principal_rows(fit_));
  setup.stop();
  // Where bounds may bind, this is only a start, and most searches end in fewer steps.
  constexpr std::int64_t steps_for_a_start = 50;
  FittedRows found = local_.without_bounds(std::move(rows),
                                           fit_.has_bounds() ? steps_for_a_start : unlimited_steps);
  raise_bound(found);
  unbounded_rows_ = found.rows;
  keep_if_better(std::move(found));
}

void ManyStarts::try_components_within_bounds() {
  keep_if_better(local_.within_bounds(unbounded_rows_, {}));
}

void ManyStarts::try_random_starts() {
  // About a tenth of a second in all; ten times that while there is no answer.
  constexpr double affordable_operations = 4e9;
  constexpr int most_starts = 40;
  // A minimum that is found this often has a wide basin, and the lowest mostly has the widest.
  constexpr int enough_repeats = 8;
  // A search that crawls for longer is seldom the best.
  constexpr std::int64_t most_steps = 200;
  for (int count = 0; count < most_starts && repeats_ < enough_repeats && !run_.is_over();
       ++count) {
    const double distance = std::sqrt(best_.distance2);
    const double gap = distance - std::sqrt(lower_bound2_);
    if (best_.is_solved() && gap <= run_.tolerance() * (distance + fit_.distance_floor)) return;
    if (local_.operations() > (best_.is_solved() ? 1.0 : 10.0) * affordable_operations) return;
    // By turns near the best rows, and anywhere.
    arma::mat rows = shaken(fit_, (count % 2 == 0 ? 1.0 : 0.0) * best_.rows, 1.0, random_);
    keep_if_better(fit_.has_bounds() ? local_.within_bounds(std::move(rows), {})
                                     : local_.without_bounds(std::move(rows), most_steps));
  }
}

void ManyStarts::fall_back(bool may_search) {
  if (!best_.is_feasible && may_search) keep_if_better(local_.restored(best_.rows, best_.forces));
  if (best_.is_feasible || !fit_.is_factor_model) return;
  // Shorter rows are a factor model too, and meet any bounds that allow zero.
  arma::mat products;
  fit_.form_products(best_.rows, products);
  double share = 1.0;
  for (std::size_t k = 0; k < products.n_elem; ++k) {
    const double allowed = clip(products[k], fit_.lower[k], fit_.upper[k]);
    if (allowed != products[k]) share = clip(allowed / products[k], 0.0, share);
  }
  FittedRows found = local_.judged(std::sqrt(share) * best_.rows, {});
  // Rows of zeros are stationary whatever the problem.
  found.is_stationary = false;
  keep_if_better(std::move(found));
}

FittedRows ManyStarts::current() const {
  if (best_.is_solved()) return best_;
  return {.rows = local_.rows(), .multipliers = local_.multipliers(), .forces = local_.forces()};
}

}  // namespace svip::detail::calibration
