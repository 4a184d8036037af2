#pragma once

#include <armadillo>
#include <array>

#include "methods/newton/interior_point.hpp"
#include "methods/termination/measures.hpp"

/// When Newton steps end.
namespace svip::detail {

/// Newton steps converge so fast that a few more, past a verdict, cost little and buy trust.
class NewtonSurplus {
 public:
  /// Steps that take under a millisecond go on to the polished accuracy. Of dearer ones there are
  /// two more, towards a hundredth of the tolerance; or, from about 10 ms, `dear_steps`.
  NewtonSurplus(double tolerance, double step_work, int dear_steps)
      : tolerance_(tolerance),
        polishes_(step_work < 7e5),
        goal_(polishes_ ? polished_accuracy(tolerance) : 1e-2 * tolerance),
        steps_left_(polishes_         ? 10
                    : step_work < 7e6 ? 2
                                      : dear_steps) {}

  [[nodiscard]] bool polishes() const { return polishes_; }

  /// Takes the largest residual after each step, and the variables in their natural units.
  bool is_enough(double residual, View x) {
    // A small variable beside huge ones settles last; one that tends to zero never quite does.
    bool is_still = !polishes_ || last_x_.n_elem == x.size();
    for (std::size_t j = 0; is_still && j < last_x_.n_elem; ++j) {
      is_still = std::abs(x[j] - last_x_[j]) <= 100.0 * (tolerance_ * std::abs(x[j]) + goal_);
    }
    if (polishes_) last_x_ = borrow(x);
    has_verdict_ = has_verdict_ || residual <= tolerance_;
    return has_verdict_ && ((residual <= goal_ && is_still) || steps_left_-- == 0);
  }

 private:
  double tolerance_;
  bool polishes_;
  double goal_;
  int steps_left_;
  bool has_verdict_ = false;
  arma::vec last_x_;
};

/// Tells when Newton steps have stopped getting anywhere.
class NewtonPatience {
 public:
  explicit NewtonPatience(int patience) : patience_(patience) {}

  /// True once neither a residual nor the gap has fallen by a fifth for `patience` steps; or for
  /// fewer, once the point is so large that rounding swamps the data.
  bool has_stalled(const InteriorPoint::Standing& standing) {
    const Marks now{standing.primal, standing.dual, standing.gap / standing.objective};
    const double largest = std::ranges::max(now);
    idle_ += standing.size > 1e10 ? 5 : 1;
    for (std::size_t k = 0; k < now.size(); ++k) {
      // Progress in one that is far ahead of the others is none.
      if (!(now[k] < 0.8 * marks_[k])) continue;
      if (marks_[k] > 1e-8 * largest) idle_ = 0;
      marks_[k] = now[k];
    }
    return idle_ >= patience_ || std::ranges::max(now) < 1e-30;
  }

 private:
  using Marks = std::array<double, 3>;

  int patience_;
  int idle_ = 0;
  Marks marks_{infinity, infinity, infinity};
};

}  // namespace svip::detail
