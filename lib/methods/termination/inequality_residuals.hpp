#pragma once

#include <armadillo>

#include "methods/bound_problem.hpp"
#include "methods/termination/measures.hpp"
#include "methods/termination/yardstick.hpp"

namespace svip::detail {

/// The two tests of a variational inequality that docs/verdicts.md defines. They take a point whose
/// x and y lie in their sets, and use only the problem's own data.
class InequalityResiduals {
 public:
  InequalityResiduals(BoundProblem& problem, const Units& units, double tolerance);

  /// The second test is dearer, and is left out, as if met, where the first is above `needed`.
  /// While the primal residual is above it, a dual one that needs a decomposition may be an old
  /// one.
  Measurement measure(const PointView& point, double needed = infinity);
  /// Whether, at the last test by equation, some free variable's own term was lost among the others
  /// of its equation. Only small problems, where more digits come cheap, are looked at.
  [[nodiscard]] bool saw_cancellation() const { return saw_cancellation_; }
  /// The point last measured: x, y and lambda in one vector.
  [[nodiscard]] View point() const { return point_; }

 private:
  Residuals in_the_max_norm(double needed);
  double max_norm_residual(const BoundProblem::Part& part, double constant);
  Residuals entry_by_entry();
  void add_probed_terms(const BoundProblem::Part& part);
  double entrywise_residual(const BoundProblem::Part& part);
  void note_cancellation(const BoundProblem::Part& part, View scales);
  /// Replaces the scales of forces and of variables by ones that respect the tie.
  static void tie_scales(const TiedRange& range, View u, Span forces, Span sizes);

  BoundProblem& problem_;
  const Units& units_;
  double tolerance_;
  Yardstick yardstick_;
  std::array<double, 2> largest_constants_{};
  bool is_small_;
  bool has_dear_dual_ = false;
  /// The first test, when its dual residual was last found.
  Residuals last_in_full_;
  /// For each variable, whether a projection or a resolvent other than a box acts on it.
  std::vector<bool> is_mixed_;
  bool saw_cancellation_ = false;
  arma::vec curvature_;  // of each variable, if the problem is small
  arma::vec probed_value_;
  // These are laid out as the unknowns are.
  arma::vec point_;
  arma::vec forces_;  // A' lambda and B' lambda; then A x + B y - b
  arma::vec terms_;
  arma::vec steps_;
  arma::vec moved_;
};

}  // namespace svip::detail
