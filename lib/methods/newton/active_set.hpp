#pragma once

#include "methods/newton/newton_matrix.hpp"
#include "methods/run.hpp"

namespace svip::detail {

/// Semismooth Newton steps for a form with no cones: hold the bounds that seem active, solve for
/// the rest, and look again. From a nearby solution they end in a step or two, and while the active
/// set stays the same, so does the factor. From afar they may cycle.
class ActiveSet {
 public:
  ActiveSet(NewtonMatrix& matrix, LinearSolver& solver);

  /// The point is in the units of the ScaledForm.
  void start(const FormPoint& point);
  /// Returns the number of bounds that were guessed wrong; nothing if the step failed.
  std::optional<std::size_t> step(Run& run);
  [[nodiscard]] const FormPoint& point() const { return point_; }
  /// Something else has used the solver.
  void forget_factor() { factorised_.clear(); }

 private:
  enum class Hold : std::uint8_t { none, lower, upper };

  bool factorise();
  void find_values();
  std::size_t guess_again();

  NewtonMatrix& matrix_;
  const ScaledForm& form_;
  LinearSolver& solver_;
  std::vector<Hold> holds_;
  /// Which were held in the factor.
  std::vector<bool> factorised_;
  FormPoint point_;
  arma::vec u_;
  arma::vec values_;
  arma::vec du_;
};

}  // namespace svip::detail
