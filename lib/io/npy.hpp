#pragma once

#include <armadillo>

#include "io/matrix_market.hpp"

namespace svip::detail {

/// NumPy's format, versions 1 to 3: floats, integers or booleans, in either byte order and either
/// layout. An array of one dimension is a column.
arma::mat read_npy(InputFile& file, const ShapeCheck& check);

void write_npy(OutputFile& file, const arma::mat& values);

}  // namespace svip::detail
