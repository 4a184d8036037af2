#pragma once

#include <cstdint>
#include <limits>
#include <string>

namespace svip::detail {

/// Tells when a relative error has stopped falling at the level of rounding, so that no further
/// iteration would meet a tighter tolerance. Above that level it never speaks, however slow the
/// run.
class StallWatch {
 public:
  /// Sums of thousands of terms and decompositions leave errors of up to about 1e4 epsilon.
  static constexpr double usual_rounding = 1e-11;

  /// `rounding` is the largest error that rounding alone may explain.
  explicit StallWatch(double rounding = usual_rounding) : rounding_(rounding) {}

  /// Takes the error at an iteration, counted from the start of the solve; iterations may be
  /// skipped. True if it is within rounding, and the least error has not fallen by a tenth for 30
  /// iterations or for a quarter of those before, whichever is more.
  [[nodiscard]] bool has_stalled(std::int64_t iteration, double error);

  [[nodiscard]] double least_error() const { return least_error_; }

 private:
  double rounding_;
  double least_error_ = std::numeric_limits<double>::infinity();
  double error_at_progress_ = std::numeric_limits<double>::infinity();
  std::int64_t iteration_of_progress_ = 0;
};

/// The message for Run::give_up. `reached` is the largest residual of the point that is returned.
std::string out_of_reach(double tolerance, double reached);

}  // namespace svip::detail
