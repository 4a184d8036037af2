#pragma once

#include <armadillo>
#include <optional>

namespace svip::detail::calibration {

/// Nonzero at the missing entries of a symmetric matrix, none of which is on its diagonal.
using GapMarks = arma::Mat<unsigned char>;

/// The completion of largest determinant, in closed form. Absent unless the known entries make a
/// chordal graph. It is positive definite if any completion is; the caller checks that.
std::optional<arma::mat> complete_chordal(const arma::mat& known, const GapMarks& gaps);

}  // namespace svip::detail::calibration
