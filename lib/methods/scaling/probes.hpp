#pragma once

#include "linalg/matrix.hpp"
#include "operators/inclusion.hpp"

/// Sizes of maps that are known only by their action.
namespace svip::detail {

/// A stored matrix that is as large as a matrix-free one, and joins all its rows and columns.
Matrix stand_in_for(const Matrix& matrix);

/// Whether nothing is known of the map's entries.
bool is_opaque(const MonotoneMap& map);

/// The sizes of the block's constant terms. For a user's map that is its value at `rest`.
arma::vec constant_sizes(Inclusion& block, View rest);

/// Writes a slope for each opaque part: that of a secant from `rest`, over the distance in which
/// the map changes by its own size, or over the expected one if that is less.
void probe_curvature(Inclusion& block, View rest, const MonotoneMap::Expected& expected,
                     Span curvature);

}  // namespace svip::detail
