#pragma once

#include <optional>

#include "linalg/matrix.hpp"

namespace svip::detail {

/// What one pass over M and M' tells about a stored square matrix.
struct SymmetricPart {
  bool is_whole_matrix = true;  ///< M = M', to rounding
  arma::vec diagonal{};
  arma::vec off_diagonal{};  ///< the row sums of |M + M'| / 2, without the diagonal
  arma::vec asymmetry{};     ///< the row sums of |M - M'|
};

SymmetricPart inspect_symmetric_part(const Matrix& matrix);

/// Whether (M + M') / 2 is positive definite once each diagonal entry has gained `slack` times the
/// size of its row; nothing if that is too dear to find out, or the deadline comes first.
std::optional<bool> is_positive_definite(const Matrix& matrix, const SymmetricPart& part,
                                         double slack);

/// A map may fall short of monotone by this share of its size: rounded data does.
inline constexpr double monotonicity_slack = 1e-5;

inline std::optional<bool> is_monotone(const Matrix& matrix, const SymmetricPart& part) {
  return is_positive_definite(matrix, part, monotonicity_slack);
}

}  // namespace svip::detail
