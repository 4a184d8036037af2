#pragma once

#include <memory>
#include <optional>

#include "methods/anderson.hpp"
#include "methods/termination/stall_watch.hpp"
#include "models/precision/column_ascent.hpp"
#include "models/precision/duality.hpp"

namespace svip::detail::sparse_inverse {

/// Takes one component from its start to its verdict, a sweep at a time.
class ComponentSolver {
 public:
  enum class State {
    seeking,  ///< for a positive definite W in the box, by way of a raised diagonal
    ascending,
    solved,
    unbounded,
    stalled  ///< by rounding
  };

  /// The residuals must meet `tolerance`, and the gap this component's part of it.
  struct Goal {
    double tolerance = 0.0;
    double gap = 0.0;
  };

  /// `start` is on the component's scale, and may be empty.
  ComponentSolver(const Component& component, Goal goal, PrecisionPoint start);

  /// Finds the first W. That may already settle the component.
  void begin();
  void step(const Deadline& deadline);
  /// Judges a K that another method has found, in place of a step.
  void consider(arma::mat K);
  /// Makes the assessment valid and current, whatever the state.
  void conclude();

  [[nodiscard]] const Component& component() const { return component_; }
  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] bool is_open() const { return state_ <= State::ascending; }
  /// The latest.
  [[nodiscard]] const Assessment& assessment() const { return assessment_; }
  /// Between assessments, the last sweep's change stands in, with no gap.
  [[nodiscard]] Residuals residuals() const;
  [[nodiscard]] const arma::mat& certificate() const { return certificate_; }
  /// A start from which to go on.
  [[nodiscard]] PrecisionPoint current() const;

 private:
  /// Takes an assessment, and says whether there was one.
  bool adopt(std::optional<Assessment> found);
  [[nodiscard]] bool meets_goal() const;
  /// By what factor the errors exceed the goal, counting the gap that K gives by plain clipping.
  [[nodiscard]] double shortfall() const;
  void finish(State state);

  void raise_diagonal();
  void lower_diagonal();
  void judge(const ColumnAscent::Sweep& sweep);
  void extrapolate(const ColumnAscent::Sweep& sweep);

  const Component& component_;
  Goal goal_;
  PrecisionPoint start_;
  State state_ = State::seeking;
  Assessment assessment_;
  bool is_assessed_ = false;  // as it now stands
  arma::mat certificate_;

  arma::mat W_;
  std::optional<ColumnAscent> ascent_;
  std::int64_t sweeps_ = 0;
  double last_change_ = 1.0;
  double last_size_ = 0.0;
  int setbacks_ = 0;
  /// The change of a sweep at which K is next assessed; absent before the first time.
  std::optional<double> change_to_assess_;
  StallWatch stall_watch_;
  std::unique_ptr<Anderson> anderson_;
  arma::vec packed_;  // W before the sweep
  arma::vec packed_image_;
};

}  // namespace svip::detail::sparse_inverse
