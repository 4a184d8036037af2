#pragma once

#include <armadillo>
#include <vector>

#include "methods/scaling/outline.hpp"

namespace svip::detail {

/// For each unknown, whether it is a variable that is in one constraint and in nothing else of K.
std::vector<bool> find_slacks(const Outline& outline);

/// A diagonal D that respects the ties, and gives each row of D K D a largest entry near 1.
///
/// Ruiz's method has many answers, and finds one near its start. So it starts from a scaling that
/// follows any change of units exactly, and then D K D is the same in all units.
arma::vec equilibrate(const Outline& outline, const std::vector<bool>& is_slack);

}  // namespace svip::detail
