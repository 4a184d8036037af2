#pragma once

#include <optional>

#include "methods/bound_problem.hpp"
#include "svip/problem.hpp"

namespace svip::detail {

/// An affine map on a set has no closed-form prediction, but each of the two has one by itself.
/// Lifting gives such a block a copy, x = u, and moves the set to the copy:
///
///     first block:   the affine blocks, on the whole space (one linear solve)
///     second block:  any other block, then the copies in their sets
///
/// The iteration then no longer slows down with the conditioning of the map.
class Lifting {
 public:
  /// Nothing if no block needs it, or if the factor would not fit.
  static std::optional<Lifting> plan(const Problem& problem, BoundProblem& bound);

  [[nodiscard]] const Problem& problem() const { return lifted_; }
  /// The original x and y are the copies, which lie in their sets.
  [[nodiscard]] PointView original(const PointView& lifted) const;
  [[nodiscard]] Point lift(const PointView& point, BoundProblem& bound) const;
  /// A copy, and the row that ties it, get the stiffness of the variable.
  [[nodiscard]] arma::vec lift_metric(View metric) const;
  [[nodiscard]] bool is_factorised(std::size_t block) const { return blocks_.at(block).in_first; }
  [[nodiscard]] bool has_copy(std::size_t block) const { return blocks_.at(block).has_copy; }

 private:
  struct Placement {
    bool in_first = false;
    bool has_copy = false;
    Range own;
    Range copy;                // in the second block
    std::size_t copy_row = 0;  // the first row of x - u = 0
  };

  std::array<Placement, 2> blocks_;
  std::size_t constraints_ = 0;
  Problem lifted_;
};

}  // namespace svip::detail
