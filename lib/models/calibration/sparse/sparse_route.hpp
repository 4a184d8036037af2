#pragma once

#include "methods/run.hpp"
#include "models/calibration/sparse/sparse_certificate.hpp"
#include "models/calibration/sparse/sparse_plan.hpp"

namespace svip::detail::calibration {

inline constexpr const char* sparse_route_name = "sparse-dual";

struct SparseFinding {
  Outcome outcome = Outcome::open;
  /// The matrix is within the bounds. The factor proves the bound, or the conflict.
  SparseEstimate estimate{};
  bool is_valid = false;
  double lower_bound = 0.0;
  /// The gap was judged by entry.
  bool is_at_rounding = false;
  /// The factor then has zeros for the others, and its squares add up to 1.
  std::vector<arma::uword> conflict{};
};

/// Solves an arranged model, and may drop its default floor. If it `may_hand_over` it does so at
/// the end of the plan's patience, or where it would fail. `as_point` turns an estimate into what
/// the run offers for checkpoints.
SparseFinding run_sparse_route(SparseModel& model, chordal::ChordalPattern& pattern,
                               const SparsePlan& plan, SparseEstimate start, bool may_hand_over,
                               Run& run,
                               const std::function<std::any(const SparseEstimate&)>& as_point);

}  // namespace svip::detail::calibration
