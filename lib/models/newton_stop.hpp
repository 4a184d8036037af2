#pragma once

#include <armadillo>
#include <array>

#include "linalg/vector.hpp"
#include "methods/termination/measures.hpp"

/// When a program's Newton steps end.
namespace svip::detail {

/// Newton steps converge so fast that a few more, past a verdict, cost little and buy trust.
class NewtonSurplus {
 public:
  static constexpr double share = 1e-2;  ///< of the tolerance

  /// Steps that take under a millisecond go on to the polished accuracy. Of dearer ones there are
  /// two more; or, from about 10 ms, `dear_steps`.
  NewtonSurplus(double tolerance, double step_flops, int dear_steps)
      : tolerance_(tolerance),
        polishes_(step_flops < 3e6),
        goal_(polishes_ ? polished_accuracy(tolerance) : share * tolerance),
        steps_left_(polishes_          ? 10
                    : step_flops < 1e8 ? 2
                                       : dear_steps) {}

  /// Takes the largest residual after each step, and the point, whose usual sizes are `unit`.
  bool is_enough(double residual, const arma::vec& x, const arma::vec& unit) {
    // A small variable beside huge ones settles last; one that tends to zero never quite does.
    const bool is_still =
        !polishes_ ||
        (last_x_.n_elem == x.n_elem &&
         arma::all(arma::abs(x - last_x_) <= 100.0 * (tolerance_ * arma::abs(x) + goal_ * unit)));
    if (polishes_) last_x_ = x;
    has_verdict_ = has_verdict_ || residual <= tolerance_;
    return has_verdict_ && ((residual <= goal_ && is_still) || steps_left_-- == 0);
  }
  /// A certificate gets sharper too.
  void note_certificate() { has_verdict_ = true; }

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
