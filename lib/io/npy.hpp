#pragma once

#include <armadillo>
#include <span>
#include <string>

#include "io/matrix_market.hpp"

namespace svip::detail {

inline constexpr std::string_view npy_magic = "\x93NUMPY";

/// What the header of a .npy file says.
struct NpyFormat {
  /// Turns whole entries into doubles; it may reorder the bytes.
  void decode(std::span<char> bytes, double* values) const;

  std::size_t rows = 0;
  std::size_t columns = 0;
  bool by_columns = false;
  std::size_t data_offset = 0;
  std::size_t width = 0;
  bool is_big_endian = false;
  double (*read_entry)(const char*) = nullptr;
};

/// Leaves the file at its first entry.
NpyFormat read_npy_format(InputFile& file, const ShapeCheck& check);

/// NumPy's format, versions 1 to 3: floats, integers or booleans, in either byte order and either
/// layout. An array of one dimension is a column.
arma::mat read_npy(InputFile& file, const ShapeCheck& check);

/// What comes before doubles that are stored by rows.
std::string npy_header(std::size_t rows, std::size_t columns);
void write_npy(OutputFile& file, const arma::mat& values);

}  // namespace svip::detail
