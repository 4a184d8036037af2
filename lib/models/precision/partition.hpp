#pragma once

#include <vector>

#include "models/precision/component.hpp"
#include "svip/precision.hpp"

namespace svip::detail::sparse_inverse {

/// A checked problem as its components, and the way between their scale and the user's.
class Partition {
 public:
  /// Throws InputError if they would not fit in memory.
  explicit Partition(const GraphicalLasso& problem);

  [[nodiscard]] const std::vector<Component>& components() const { return components_; }
  /// The variables in no component.
  [[nodiscard]] std::size_t single_count() const { return single_count_; }
  /// What the user's objective has beyond the sum of the components'.
  [[nodiscard]] double objective_offset() const;

  /// A component's part of a start. What is empty stays so.
  [[nodiscard]] PrecisionPoint part_of(const PrecisionPoint& whole,
                                       const Component& component) const;
  /// The answer for single variables, K_ii = 1 / S_ii and W_ii = S_ii, and zero elsewhere.
  [[nodiscard]] PrecisionPoint diagonal_point() const;
  void insert(const PrecisionPoint& part, const Component& component, PrecisionPoint& whole) const;

 private:
  arma::vec variances_;
  arma::vec deviations_;
  std::vector<Component> components_;
  std::size_t single_count_ = 0;
};

}  // namespace svip::detail::sparse_inverse
