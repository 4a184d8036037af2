#pragma once

#include "io/input_file.hpp"
#include "io/output_file.hpp"
#include "io/table.hpp"

namespace svip::detail {

/// Reads delimited text. Missing cells, and the empty half of a triangle, are NaN.
Table read_csv(InputFile& file, const TableOptions& options);

/// Writes the values, with the labels of `labels`, so that they read back exactly.
void write_csv(OutputFile& file, const arma::mat& values, const Table& labels, char delimiter);

}  // namespace svip::detail
