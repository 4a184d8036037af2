#pragma once

#include <algorithm>
#include <utility>

#include "linalg/vector.hpp"
#include "methods/termination/measures.hpp"

namespace svip::detail {

/// The point with the smallest residuals so far.
template <class Iterate>
struct BestPoint {
  Iterate point;
  Residuals residuals{};

  void offer(const Iterate& other, const Residuals& its_residuals) {
    if (!(largest(its_residuals) < largest(residuals))) return;
    point = other;
    residuals = its_residuals;
  }
};

/// Newton steps converge so fast that a few more, past a verdict, cost little and buy trust.
class NewtonSurplus {
 public:
  static constexpr double share = 1e-2;  ///< of the tolerance

  /// Asked after each step from the first verdict on.
  bool is_enough(double residual, double tolerance) {
    return residual <= share * tolerance || ++steps_ > 2;
  }

 private:
  int steps_ = 0;
};

/// Tells when Newton steps have stopped getting anywhere.
class NewtonPatience {
 public:
  explicit NewtonPatience(int patience) : patience_(patience) {}

  /// True once no residual has fallen by a fifth for `patience` steps.
  bool has_stalled(const Measurement& measurement) {
    ++idle_;
    note(measurement.in_the_max_norm, marks_[0]);
    note(measurement.entry_by_entry, marks_[1]);
    return idle_ >= patience_;
  }

 private:
  using Marks = std::array<double, 3>;

  void note(const Residuals& residuals, Marks& marks) {
    const Marks now{residuals.primal, residuals.dual, residuals.gap.value_or(0.0)};
    for (std::size_t k = 0; k < now.size(); ++k) {
      // Progress in a residual that is far ahead of the others is none.
      if (!(now[k] < 0.8 * marks[k])) continue;
      if (marks[k] > 1e-8 * largest(residuals)) idle_ = 0;
      marks[k] = now[k];
    }
  }

  int patience_;
  int idle_ = 0;
  std::array<Marks, 2> marks_{{{infinity, infinity, infinity}, {infinity, infinity, infinity}}};
};

}  // namespace svip::detail
