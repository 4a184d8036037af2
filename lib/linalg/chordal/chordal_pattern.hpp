#pragma once

#include <optional>

#include "linalg/factor/elimination.hpp"

namespace svip::detail::chordal {

using factor::Index;

/// A symmetric pattern inside the chordal one of its Cholesky factor. The rows of each node of that
/// factor are a clique.
///
/// Variables are numbered in the order of elimination, and a matrix is a list of values: the lower
/// triangle of the pattern in that numbering, column by column.
class ChordalPattern {
 public:
  /// The positions are those of the outline, with each pair once and with the whole diagonal.
  ChordalPattern(const factor::Outline& outline, std::span<const factor::Position> positions);

  [[nodiscard]] const factor::Layout& layout() const { return factors_.layout; }
  [[nodiscard]] std::size_t largest_clique() const;

  /// Whether the matrix is positive definite. Throws OutOfTime.
  [[nodiscard]] bool factorise(View values) {
    return elimination_.run(values, {.is_definite = true}, factors_);
  }
  /// The variables with a negative pivot. There is one for each negative eigenvalue,
  /// where elimination has passed most of its eigenvector. Absent if a pivot is zero.
  [[nodiscard]] std::optional<factor::Indices> negative_pivots(View values);
  /// Those of the last factorisation, if it succeeded.
  [[nodiscard]] const factor::Factors& factors() const { return factors_; }

 private:
  factor::Factors factors_;
  factor::Elimination elimination_;
};

}  // namespace svip::detail::chordal
