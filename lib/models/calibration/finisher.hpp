#pragma once

#include <armadillo>
#include <optional>

#include "models/calibration/best_bound.hpp"
#include "models/calibration/estimate.hpp"
#include "models/calibration/gauge.hpp"

namespace svip::detail::calibration {

/// Makes of a candidate what verdicts rest on: valid matrices, multipliers and certificates, on the
/// model's scale. It decides nothing.
class Finisher {
 public:
  enum class Source { box_point, cone_point };

  Finisher(const Model& model, const ScaledProblem& problem, FlooredCone& cone);

  /// The candidate as it stands, to resume from.
  [[nodiscard]] Estimate estimate(const Candidate& candidate) const;

  /// Y; or X scaled to the diagonal of Y, with the entries that Y has at a bound, which is valid
  /// sooner where those are few. Only if it is valid as it is. The cone has `margin`, and the
  /// constraints leave at most `room`.
  [[nodiscard]] std::optional<SymmetricMatrix> valid_matrix(const Candidate& candidate,
                                                            Source source, double margin,
                                                            double room);
  /// Y, or X scaled to the diagonal of Y, moved until it is valid; with a multiplier raised until
  /// it is positive semidefinite. Mending Y moves all entries alike, whatever their weights. X
  /// needs no mending unless it breaks a bound.
  [[nodiscard]] std::optional<Estimate> repaired(const Candidate& candidate, Source source) const;

  /// Offers the multiplier of the last projection, unless that was too rough.
  void offer_multiplier(const Candidate& candidate, BestBound& bound) const;
  /// One that is positive semidefinite beyond doubt, if the last decomposition was exact.
  std::optional<SymmetricMatrix> certain_multiplier(const Candidate& candidate);

  /// The dual function at the last projection's multiplier, which may not be positive semidefinite.
  [[nodiscard]] double likely_dual(const Candidate& candidate, double reach) const;
  /// That multiplier with its diagonal raised as far as leaves the dual function above `goal`, if
  /// that makes it positive definite. This can spare an exact decomposition.
  std::optional<SymmetricMatrix> raised_multiplier(const Candidate& candidate, double goal,
                                                   double reach);

  /// If the two sets do not meet, X - Y tends to a positive semidefinite matrix that separates
  /// them.
  RoomLimit separate(const Candidate& candidate);

 private:
  [[nodiscard]] bool is_at_bound(const Candidate& candidate, std::size_t k) const;
  /// Empty if a diagonal entry is not positive.
  [[nodiscard]] SymmetricMatrix scaled_cone_point(const Candidate& candidate) const;
  [[nodiscard]] SymmetricMatrix multiplier(View normal, double scale) const;

  const Model& model_;
  const ScaledProblem& problem_;
  FlooredCone& cone_;
};

}  // namespace svip::detail::calibration
