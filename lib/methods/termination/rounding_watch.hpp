#pragma once

#include "methods/run.hpp"
#include "methods/termination/measures.hpp"
#include "methods/termination/stall_watch.hpp"

namespace svip::detail {

/// Ends a run whose residuals have stopped falling once each equation holds to within rounding. The
/// test in the max-norm is absolute in part, so in large units it may still be far from met.
class RoundingWatch {
 public:
  void follow(const Measurement& measurement, Run& run) {
    const double reached = largest(measurement.overall());
    if (!progress_.has_stalled(run.iterations(), reached)) return;
    if (!meets(measurement.entry_by_entry, StallWatch::usual_rounding)) return;
    run.give_up(out_of_reach(run.tolerance(), reached));
  }

 private:
  StallWatch progress_{std::numeric_limits<double>::max()};
};

}  // namespace svip::detail
