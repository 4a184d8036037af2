#include "models/calibration/repair.hpp"

#include "linalg/packed.hpp"
#include "linalg/psd_projection.hpp"
#include "models/calibration/certificate.hpp"

namespace svip::detail::calibration {
namespace {

bool is_strictly_valid(const Model& model, const SymmetricMatrix& X, SymmetricMatrix& work) {
  return clears_floor(model, X, -singular_slack(model), work.data());
}

/// The matrix within the bounds that is nearest to being diagonally dominant.
SymmetricMatrix plain_anchor(const Model& model) {
  SymmetricMatrix anchor(model.layout, 0.0);
  clip_to_bounds(model, anchor);
  anchor.mirror();
  const arma::vec root = arma::sqrt(model.unit);
  for_columns(model.layout, [&](std::size_t j) {
    double row_size = 0.0;
    for (std::size_t i = 0; i < model.n; ++i) row_size += std::abs(anchor.at(i, j)) / root[i];
    anchor.at(j, j) = root[j] * row_size + model.unit[j] + model.floor;
  });
  clip_to_bounds(model, anchor);
  return anchor;
}

/// Douglas and Rachford's reflections between the bounds and a cone with a raised floor, on
/// the unit-diagonal scale.
bool search_anchor(const Model& model, SymmetricMatrix& anchor, SymmetricMatrix& work) {
  constexpr int steps_for_each_floor = 20;
  PsdProjection projection(model.layout);
  const arma::vec root = arma::sqrt(model.unit);
  arma::vec state(packed_size(model.layout));
  for_packed(model.layout, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
    state[k] = factor * anchor.at(i, j) / (root[i] * root[j]);
  });
  arma::vec cone_point(state.n_elem);
  for (const double raise : {1e-1, 1e-2, 1e-4}) {
    const auto shift = [&](std::size_t i, std::size_t j) {
      return i == j ? model.floor / model.unit[i] + raise : 0.0;
    };
    for (int step = 0; step < steps_for_each_floor; ++step) {
      for_packed(model.layout, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
        const double to_packed = factor / (root[i] * root[j]);
        anchor.at(i, j) = model.clipped(state[k] / to_packed, i, j);
        cone_point[k] = 2.0 * to_packed * anchor.at(i, j) - state[k] - shift(i, j);
      });
      if (is_strictly_valid(model, anchor, work)) return true;
      projection.project(cone_point);
      for_packed(model.layout, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
        state[k] += cone_point[k] + shift(i, j) - factor / (root[i] * root[j]) * anchor.at(i, j);
      });
    }
  }
  return false;
}

}  // namespace

bool repair(const Model& model, SymmetricMatrix& X, bool may_search) {
  clip_to_bounds(model, X);
  SymmetricMatrix work(model.layout);
  if (is_strictly_valid(model, X, work)) return true;
  SymmetricMatrix anchor = plain_anchor(model);
  if (!is_strictly_valid(model, anchor, work) &&
      !(may_search && search_anchor(model, anchor, work))) {
    return false;
  }

  // Bisection, in the logarithm, for the anchor's least share.
  SymmetricMatrix blend(model.layout, 0.0);
  const auto blend_with = [&](double share) {
    for_lower(model.layout, [&](std::size_t i, std::size_t j) {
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
  const SymmetricMatrix anchor = plain_anchor(model);
  SymmetricMatrix work(model.layout);
  return is_strictly_valid(model, anchor, work) ? weighted_distance(model, anchor) : infinity;
}

void snap_to_multiplier(const Model& model, const SymmetricMatrix& Z, double share,
                        SymmetricMatrix& X) {
  const arma::vec root = arma::sqrt(model.unit);
  for_lower(model.layout, [&](std::size_t i, std::size_t j) {
    const double weight2 = square(model.weight(i, j));
    if (weight2 == 0.0) return;
    const double best = model.clipped(model.target.at(i, j) + Z.at(i, j) / weight2, i, j);
    if (std::abs(best - X.at(i, j)) <= share * root[i] * root[j]) X.at(i, j) = best;
  });
}

bool make_semidefinite(const Model& model, SymmetricMatrix& Z) {
  // Every row's force Z_ii unit_i is raised alike.
  const double force = max_norm(arma::vec(Z.diagonal() % model.unit));
  const auto is_set = [&](std::size_t i, std::size_t j) { return i >= j && Z.at(i, j) != 0.0; };
  if (force == 0.0 && !first_cell(model.layout, is_set)) return false;
  const double rounding = static_cast<double>(model.n) * epsilon;
  SymmetricMatrix work;
  for (double share = rounding; share < 1.0 / epsilon; share *= 30.0) {
    work = Z;
    work.add_to_diagonal(share * force / model.unit);
    if (!work.cholesky()) continue;
    if (share == rounding) return false;
    Z.add_to_diagonal(share * force / model.unit);
    return true;
  }
  Z.own().zeros();
  return true;
}

}  // namespace svip::detail::calibration
