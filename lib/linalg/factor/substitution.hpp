#pragma once

#include "linalg/factor/elimination.hpp"

namespace svip::detail::factor {

/// u <- (L D U)^-1 u. `scratch` is twice as long as u.
void substitute(const Factors& factors, Span u, Span scratch);

}  // namespace svip::detail::factor
