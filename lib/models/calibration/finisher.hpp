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

  /// Y, if it is valid as it is. The cone has `margin`, and the constraints leave at most `room`.
  [[nodiscard]] std::optional<SymmetricMatrix> valid_matrix(const Candidate& candidate,
                                                            double margin, double room) const;
  /// Y, or X scaled to the diagonal of Y, moved until it is valid; with a multiplier raised until
  /// it is positive semidefinite. Mending Y moves all entries alike, whatever their weights. X
  /// needs no mending unless it breaks a bound.
  [[nodiscard]] std::optional<Estimate> repaired(const Candidate& candidate, Source source) const;

  /// Offers the multiplier of the last projection, unless that was too rough.
  void offer_multiplier(const Candidate& candidate, BestBound& bound) const;
  /// One that is positive semidefinite beyond doubt, if the last decomposition was exact.
  std::optional<SymmetricMatrix> certain_multiplier(const Candidate& candidate);

  /// If the two sets do not meet, X - Y tends to a positive semidefinite matrix that separates
  /// them.
  RoomLimit separate(const Candidate& candidate);

 private:
  [[nodiscard]] SymmetricMatrix multiplier(View normal, double scale) const;

  const Model& model_;
  const ScaledProblem& problem_;
  FlooredCone& cone_;
  arma::vec packed_work_;
};

}  // namespace svip::detail::calibration
