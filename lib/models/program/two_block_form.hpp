#pragma once

#include "methods/newton/conic_form.hpp"
#include "methods/splitting_stage.hpp"

namespace svip::detail {

/// A program as a two-block problem, with the stage that splits it: f(x) = P x + q, and y is a copy
/// of the rows that have a bound, in their box or their cones. The multipliers are -lambda.
///
/// Where x's prediction is factorised, its own bounds join the rows. Otherwise x keeps them.
class TwoBlockForm {
 public:
  /// The arguments must outlive it.
  TwoBlockForm(const ConicForm& form, const Units& units, bool factorises, const Options& options,
               Kept& kept);
  TwoBlockForm(const TwoBlockForm&) = delete;
  TwoBlockForm& operator=(const TwoBlockForm&) = delete;
  ~TwoBlockForm() = default;

  [[nodiscard]] SplittingStage& stage() { return stage_; }
  /// The point must have its slack.
  [[nodiscard]] Point to_blocks(const FormPoint& point) const;
  /// The multipliers of the cones may be a little outside them.
  [[nodiscard]] FormPoint from_blocks(const PointView& point) const;

 private:
  [[nodiscard]] arma::uvec find_copied() const;
  [[nodiscard]] Problem state_problem() const;
  [[nodiscard]] arma::vec metric() const;

  const ConicForm& form_;
  const Units& units_;
  bool copies_bounds_;
  /// The row of C of each entry of y: linear rows, then variables, then the cones.
  arma::uvec copied_;
  BoundProblem problem_;
  SplittingStage stage_;
};

}  // namespace svip::detail
