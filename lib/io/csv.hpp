#pragma once

#include "io/input_file.hpp"
#include "io/output_file.hpp"
#include "io/table.hpp"

namespace svip::detail {

/// Reads delimited text. Missing cells, the empty half of a triangle, and the pairs that a long
/// table leaves out are NaN.
Table read_csv(InputFile& file, const TableOptions& options);

/// The end of a message that refuses a table for not being square; it may be empty.
std::string advice_on_shape(std::size_t rows, std::size_t columns, const TableOptions& options);

/// Writes the values, with the labels of `labels`, with that many decimals or else so that they
/// read back exactly.
void write_csv(OutputFile& file, const arma::mat& values, const Table& labels, char delimiter,
               std::optional<int> decimals = {});

}  // namespace svip::detail
