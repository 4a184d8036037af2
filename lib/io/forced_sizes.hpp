#pragma once

#include "svip/quadratic.hpp"

namespace svip::detail {

/// A rough size for each variable, which follows its units: what the rows and bounds that exclude
/// zero ask of it, passed on through equations. It is 0 where they ask nothing. A huge cap or a
/// tiny floor beside them changes nothing.
arma::vec forced_sizes(const QuadraticProgram& program);

}  // namespace svip::detail
