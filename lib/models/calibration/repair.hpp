#pragma once

#include <armadillo>

#include "models/calibration/model.hpp"

namespace svip::detail::calibration {

/// Makes a matrix valid by moving it, as little as it can, towards a strictly valid one. False,
/// with X only clipped to its bounds, if it finds none. With `may_search` it spends up to 60
/// decompositions on finding one.
bool repair(const Model& model, SymmetricMatrix& X, bool may_search);

/// The distance of a valid matrix that costs no search; infinite if there is none.
double anchor_distance(const Model& model);

/// Sets each entry to clip(C + Z / W^2), where that moves it by at most `share` of its scale. In a
/// graded model the mere rounding of the large entries would otherwise outweigh the whole distance.
void snap_to_multiplier(const Model& model, const SymmetricMatrix& Z, double share,
                        SymmetricMatrix& X);

/// Raises the diagonal of an unfinished multiplier until it is positive semidefinite to rounding,
/// so that it bounds the distance. False if it already was.
bool make_semidefinite(const Model& model, SymmetricMatrix& Z);

}  // namespace svip::detail::calibration
