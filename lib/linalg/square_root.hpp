#pragma once

#include <optional>

#include "linalg/sparse_rows.hpp"

namespace svip::detail {

/// An F with F'F = Q, for a symmetric Q that may be singular; nothing if Q is not positive
/// semidefinite. Q is judged with its diagonal scaled to ones, and may then fall short by
/// monotonicity_slack, which F'F makes up.
std::optional<SparseRows> square_root(const SparseRows& Q);

}  // namespace svip::detail
