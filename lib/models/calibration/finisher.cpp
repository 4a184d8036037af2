#include "models/calibration/finisher.hpp"

#include "linalg/packed.hpp"
#include "models/calibration/repair.hpp"

namespace svip::detail::calibration {

Finisher::Finisher(const Model& model, const ScaledProblem& problem, FlooredCone& cone)
    : model_(model), problem_(problem), cone_(cone) {}

SymmetricMatrix Finisher::multiplier(View normal, double scale) const {
  SymmetricMatrix Z;
  problem_.unpack_multiplier(normal, scale, Z);
  return Z;
}

Estimate Finisher::estimate(const Candidate& candidate) const {
  Estimate latest{.multiplier = multiplier(cone_.normal(), candidate.multiplier_scale),
                  .forces = arma::square(problem_.unit)};
  problem_.unpack_matrix(candidate.box_point, latest.matrix);
  return latest;
}

bool Finisher::is_at_bound(const Candidate& candidate, std::size_t k) const {
  return candidate.box_point[k] == problem_.lower[k] || candidate.box_point[k] == problem_.upper[k];
}

SymmetricMatrix Finisher::scaled_cone_point(const Candidate& candidate) const {
  arma::vec wanted(model_.n);
  arma::vec own(model_.n);
  read_diagonal(model_.layout, candidate.box_point, wanted);
  read_diagonal(model_.layout, candidate.cone_point, own);
  const arma::vec scale = arma::sqrt(wanted / own);
  SymmetricMatrix X;
  if (!scale.is_finite()) return X;
  problem_.unpack_matrix(candidate.cone_point, X);
  for_lower(model_.layout,
            [&](std::size_t i, std::size_t j) { X.at(i, j) *= scale[i] * scale[j]; });
  return X;
}

std::optional<SymmetricMatrix> Finisher::valid_matrix(const Candidate& candidate, Source source,
                                                      double margin, double room) {
  SymmetricMatrix X;
  if (source == Source::box_point) {
    problem_.unpack_matrix(candidate.box_point, X);
  } else if (X = scaled_cone_point(candidate); X.empty()) {
    return std::nullopt;
  } else {
    for_packed(model_.layout, [&](std::size_t k, std::size_t i, std::size_t j, double) {
      if (!is_at_bound(candidate, k)) return;
      X.at(i, j) =
          candidate.box_point[k] == problem_.lower[k] ? model_.lower(i, j) : model_.upper(i, j);
    });
  }
  clip_to_bounds(model_, X);
  const double slack = singular_slack(model_);
  if (model_.is_graded) {
    // Errors of this size, in all entries together, stay within the margin.
    const double share = 0.25 * std::max(margin, slack) / std::sqrt(static_cast<double>(model_.n));
    snap_to_multiplier(model_, multiplier(cone_.normal(), candidate.multiplier_scale), share, X);
  }
  const bool forced_singular = cone_.has_face() || room <= 4.0 * slack;
  if (!clears_floor(model_, X, forced_singular ? slack : -std::min(slack, 0.5 * margin),
                    cone_.workspace())) {
    return std::nullopt;
  }
  return X;
}

std::optional<Estimate> Finisher::repaired(const Candidate& candidate, Source source) const {
  Estimate latest = estimate(candidate);
  if (source == Source::cone_point) latest.matrix = scaled_cone_point(candidate);
  if (latest.matrix.empty() || !repair(model_, latest.matrix, false)) return std::nullopt;
  make_semidefinite(model_, latest.multiplier);
  return latest;
}

void Finisher::offer_multiplier(const Candidate& candidate, BestBound& bound) const {
  // An expansion's multiplier is too far from the cone to bound anything cheaply.
  if (cone_.normal_error() == infinity) return;
  SymmetricMatrix Z = multiplier(cone_.normal(), candidate.multiplier_scale);
  Z.add_to_diagonal(cone_.normal_error() * candidate.multiplier_scale * problem_.objective_scale *
                    arma::square(problem_.d));
  // On a face Z is semidefinite only within it, which a Cholesky factorisation cannot check.
  bound.offer(std::move(Z), cone_.has_face() ? BestBound::Sign::certain : BestBound::Sign::likely);
}

std::optional<SymmetricMatrix> Finisher::certain_multiplier(const Candidate& candidate) {
  // The second square of the workspace is free once the normal is built in the first.
  const Span normal(cone_.workspace() + model_.layout.own_entries(), problem_.target.n_elem);
  if (!cone_.certain_normal(normal)) return std::nullopt;
  return multiplier(normal, candidate.multiplier_scale);
}

double Finisher::likely_dual(const Candidate& candidate, double reach) const {
  return dual_function(model_, multiplier(cone_.normal(), candidate.multiplier_scale), reach).value;
}

std::optional<SymmetricMatrix> Finisher::raised_multiplier(const Candidate& candidate, double goal,
                                                           double reach) {
  SymmetricMatrix Z = multiplier(cone_.normal(), candidate.multiplier_scale);
  // The error of an entry that nothing holds costs the bound more than its share of a raise does.
  for_packed(model_.layout, [&](std::size_t k, std::size_t i, std::size_t j, double) {
    if (problem_.weight2[k] == 0.0 && !is_at_bound(candidate, k)) Z.at(i, j) = 0.0;
  });
  // Raising each Z_ii by r / unit_i takes about r n off the dual function.
  const double spare = dual_function(model_, Z, reach).value - goal;
  if (!(spare > 0.0)) return std::nullopt;
  Z.add_to_diagonal(spare / static_cast<double>(model_.n) / model_.unit);
  const auto as_it_is = [&](std::size_t j) { return Z.at(j, j); };
  if (!is_definite_with(Z, cone_.workspace(), as_it_is)) return std::nullopt;
  return Z;
}

RoomLimit Finisher::separate(const Candidate& candidate) {
  arma::vec work(problem_.target.n_elem, arma::fill::none);
  for_entries(work.size(),
              [&](std::size_t k) { work[k] = candidate.box_point[k] - candidate.cone_point[k]; });
  cone_.negative_part_of(work);
  return limit_room(model_, multiplier(work, 1.0));
}

}  // namespace svip::detail::calibration
