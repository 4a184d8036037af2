#pragma once

#include <functional>

#include "io/input_file.hpp"
#include "io/output_file.hpp"
#include "linalg/matrix.hpp"

namespace svip::detail {

/// Sees the shape that a header claims before anything is allocated, and may throw.
using ShapeCheck = std::function<void(std::size_t rows, std::size_t columns)>;

/// Reads real, integer and pattern matrices, with any symmetry. A coordinate file stays sparse, and
/// its repeated entries are added. `omits_entries` learns if it leaves out any, the diagonal aside.
Matrix read_matrix_market(InputFile& file, const ShapeCheck& check, bool* omits_entries = nullptr);

/// In array form.
void write_matrix_market(OutputFile& file, const arma::mat& values);
/// In coordinate form.
void write_matrix_market(OutputFile& file, const SparseRows& matrix);

}  // namespace svip::detail
