#include "models/calibration/finisher.hpp"

#include "linalg/packed.hpp"
#include "models/calibration/repair.hpp"

namespace svip::detail::calibration {

Finisher::Finisher(const Model& model, const ScaledProblem& problem, FlooredCone& cone)
    : model_(model),
      problem_(problem),
      cone_(cone),
      packed_work_(packed_size(model.layout), arma::fill::none) {}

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

std::optional<SymmetricMatrix> Finisher::valid_matrix(const Candidate& candidate, double margin,
                                                      double room) const {
  SymmetricMatrix X;
  problem_.unpack_matrix(candidate.box_point, X);
  clip_to_bounds(model_, X);
  const double slack = singular_slack(model_);
  if (model_.is_graded) {
    // Errors of this size, in all entries together, stay within the margin.
    const double share = 0.25 * std::max(margin, slack) / std::sqrt(static_cast<double>(model_.n));
    snap_to_multiplier(model_, multiplier(cone_.normal(), candidate.multiplier_scale), share, X);
  }
  const bool forced_singular = cone_.has_face() || room <= 4.0 * slack;
  SymmetricMatrix work(model_.layout);
  if (!clears_floor(model_, X, forced_singular ? slack : -std::min(slack, 0.5 * margin),
                    work.data())) {
    return std::nullopt;
  }
  return X;
}

std::optional<Estimate> Finisher::repaired(const Candidate& candidate, Source source) const {
  Estimate latest = estimate(candidate);
  if (source == Source::cone_point) {
    SymmetricMatrix& X = latest.matrix;
    const arma::vec diagonal = X.diagonal();
    problem_.unpack_matrix(candidate.cone_point, X);
    const arma::vec scale = arma::sqrt(diagonal / X.diagonal());
    if (!scale.is_finite()) return std::nullopt;
    for_lower(model_.layout,
              [&](std::size_t i, std::size_t j) { X.at(i, j) *= scale[i] * scale[j]; });
  }
  if (!repair(model_, latest.matrix, false)) return std::nullopt;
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
  if (!cone_.certain_normal(packed_work_)) return std::nullopt;
  return multiplier(packed_work_, candidate.multiplier_scale);
}

RoomLimit Finisher::separate(const Candidate& candidate) {
  const Span work = packed_work_;
  for_entries(work.size(),
              [&](std::size_t k) { work[k] = candidate.box_point[k] - candidate.cone_point[k]; });
  cone_.negative_part_of(work);
  return limit_room(model_, multiplier(work, 1.0));
}

}  // namespace svip::detail::calibration
