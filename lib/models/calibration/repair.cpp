#include "models/calibration/repair.hpp"

#include "linalg/packed.hpp"
#include "linalg/psd_projection.hpp"
#include "models/calibration/certificate.hpp"
#include "svip/values.hpp"

namespace svip::detail::calibration {
namespace {

bool is_strictly_valid(const Model& model, const arma::mat& X, arma::mat& work) {
  return clears_floor(model, X, -singular_slack(model), work.memptr());
}

/// The matrix within the bounds that is nearest to being diagonally dominant.
arma::mat plain_anchor(const Model& model) {
  arma::mat anchor(model.n, model.n, arma::fill::zeros);
  clip_to_bounds(model, anchor);
  mirror_lower(model.n, anchor.memptr());
  const arma::vec root = arma::sqrt(model.unit);
  anchor.diag() = root % (arma::abs(anchor) * (1.0 / root)) + model.unit + model.floor;
  clip_to_bounds(model, anchor);
  return anchor;
}

/// Douglas and Rachford's reflections between the bounds and a cone with a raised floor, on
/// the unit-diagonal scale.
bool search_anchor(const Model& model, arma::mat& anchor, arma::mat& work) {
  constexpr int steps_for_each_floor = 20;
  const std::size_t n = model.n;
  PsdProjection projection(n);
  const arma::vec root = arma::sqrt(model.unit);
  arma::vec state = pack_symmetric(anchor / (root * root.t()));
  arma::vec cone_point(state.n_elem);
  for (const double raise : {1e-1, 1e-2, 1e-4}) {
    const auto shift = [&](std::size_t i, std::size_t j) {
      return i == j ? model.floor / model.unit[i] + raise : 0.0;
    };
    for (int step = 0; step < steps_for_each_floor; ++step) {
      for_packed(n, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
        const double to_packed = factor / (root[i] * root[j]);
        anchor.at(i, j) = model.clipped(state[k] / to_packed, i, j);
        cone_point[k] = 2.0 * to_packed * anchor.at(i, j) - state[k] - shift(i, j);
      });
      if (is_strictly_valid(model, anchor, work)) return true;
      projection.project(cone_point);
      for_packed(n, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
        state[k] += cone_point[k] + shift(i, j) - factor / (root[i] * root[j]) * anchor.at(i, j);
      });
    }
  }
  return false;
}

}  // namespace

bool repair(const Model& model, arma::mat& X, bool may_search) {
  clip_to_bounds(model, X);
  arma::mat work(model.n, model.n, arma::fill::none);
  if (is_strictly_valid(model, X, work)) return true;
  arma::mat anchor = plain_anchor(model);
  if (!is_strictly_valid(model, anchor, work) &&
      !(may_search && search_anchor(model, anchor, work))) {
    return false;
  }

  // Bisection, in the logarithm, for the anchor's least share.
  arma::mat blend(model.n, model.n, arma::fill::zeros);
  const auto blend_with = [&](double share) {
    for_packed(model.n, [&](std::size_t, std::size_t i, std::size_t j, double) {
      blend.at(i, j) = model.clipped((1.0 - share) * X.at(i, j) + share * anchor.at(i, j), i, j);
    });
  };
  double too_little = 1e-13;
  double enough = 1.0;
  while (enough > 1.15 * too_little) {
    const double share = std::sqrt(too_little * enough);
    blend_with(share);
    (is_strictly_valid(model, blend, work) ? enough : too_little) = share;
  }
  blend_with(enough);
  X = std::move(blend);
  return true;
}

double anchor_distance(const Model& model) {
  const arma::mat anchor = plain_anchor(model);
  arma::mat work(model.n, model.n, arma::fill::none);
  return is_strictly_valid(model, anchor, work) ? weighted_distance(model, anchor) : infinity;
}

void snap_to_multiplier(const Model& model, const arma::mat& Z, double share, arma::mat& X) {
  const arma::vec root = arma::sqrt(model.unit);
  for_packed(model.n, [&](std::size_t, std::size_t i, std::size_t j, double) {
    const double weight2 = square(model.weight(i, j));
    if (weight2 == 0.0) return;
    const double best = model.clipped(model.target.at(i, j) + Z.at(i, j) / weight2, i, j);
    if (std::abs(best - X.at(i, j)) <= share * root[i] * root[j]) X.at(i, j) = best;
  });
}

bool make_semidefinite(const Model& model, arma::mat& Z) {
  // Every row's force Z_ii unit_i is raised alike.
  const double force = max_norm(arma::vec(Z.diag() % model.unit));
  if (force == 0.0 && arma::trimatl(Z).is_zero()) return false;
  const double rounding = static_cast<double>(model.n) * epsilon;
  arma::mat work;
  for (double share = rounding; share < 1.0 / epsilon; share *= 30.0) {
    work = Z;
    work.diag() += share * force / model.unit;
    if (!blas::cholesky(model.n, work.memptr())) continue;
    if (share == rounding) return false;
    Z.diag() += share * force / model.unit;
    return true;
  }
  Z.zeros();
  return true;
}

}  // namespace svip::detail::calibration
