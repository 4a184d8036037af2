#pragma once

#include "methods/bound_problem.hpp"
#include "methods/newton/newton_stage.hpp"

namespace svip::detail {

/// A variational inequality with stored affine maps, and with sets other than a user's own, as a
/// ConicForm, with the Newton stage for it. Its variables are x, y and the misfits of least-squares
/// maps; its first rows are A x + B y = b.
class AffineForm {
 public:
  [[nodiscard]] static bool exists_for(BoundProblem& problem);

  /// The arguments must outlive it.
  AffineForm(BoundProblem& problem, KeptAnalysis& kept);

  [[nodiscard]] NewtonStage& stage() { return stage_; }
  /// x, y and lambda in one vector.
  [[nodiscard]] arma::vec unknowns_of(const FormPoint& point) const;
  /// The same, with x and y in their sets, and exactly on the bounds that hold them.
  [[nodiscard]] arma::vec candidate_of(FormPoint point) const;

 private:
  BoundProblem& problem_;
  ConicForm form_;
  Units units_;
  NewtonStage stage_;
};

}  // namespace svip::detail
