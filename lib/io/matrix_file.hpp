#pragma once

#include <filesystem>

#include "io/matrix_market.hpp"
#include "io/table.hpp"

/// Matrices in any of our formats. Reading goes by content, and writing by extension.
namespace svip::detail {

/// Throws InputError unless this is the shape that the options ask for.
void check_table_shape(const InputFile& file, std::size_t rows, std::size_t columns,
                       const TableOptions& options);

/// A dense matrix as it stands in the file, of the shape that the options ask for.
Table read_table(InputFile& file, const TableOptions& options);

/// A matrix that stays sparse if the file is. Labels are ignored.
Matrix read_stored_matrix(const std::filesystem::path& path, const ShapeCheck& check);

/// Throws InputError unless the path can be written, in a format that we know.
void check_matrix_output(const std::filesystem::path& path);

/// Throws InputError if the path's format has no room for a square with that table's rows and
/// labels.
void check_output_size(const std::filesystem::path& path, const Table& labels);

/// CSV, TSV and workbooks keep the labels, and only workbooks the changes and the summary.
void write_table(const std::filesystem::path& path, const arma::mat& values,
                 const Table& labels = {}, const Presentation& presentation = {});

}  // namespace svip::detail
