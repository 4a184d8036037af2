#pragma once

#include <vector>

#include "linalg/sparse_rows.hpp"
#include "svip/cone.hpp"

namespace svip::detail {

/// A set that consecutive variables or constraints must lie in.
struct CbfDomain {
  enum class Kind {
    free,
    nonnegative,
    nonpositive,
    zero,
    second_order,
    rotated,
    semidefinite,
    infinity_norm,  ///< (t, w) with max |w_i| <= t
    one_norm        ///< (t, w) with sum |w_i| <= t
  };

  [[nodiscard]] bool is_linear() const { return kind <= Kind::zero; }

  Kind kind = Kind::free;
  std::size_t size = 0;
};

/// A problem as CBF states it, with its matrices packed: optimise c'x + constant, with x in the
/// domains of the variables and A x + b in those of the constraints.
struct CbfModel {
  bool maximise = false;
  double constant = 0.0;
  std::vector<CbfDomain> variables{};
  std::vector<CbfDomain> constraints{};
  /// Those of A.
  std::size_t rows = 0;
  std::size_t columns = 0;
  /// The entries of [A b; c' 0].
  std::vector<SparseRows::Entry> coefficients{};
};

/// Linear domains become bounds and rows, and the others cones, each in the model's order.
ConeProgram to_cone_program(const CbfModel& model);

}  // namespace svip::detail
