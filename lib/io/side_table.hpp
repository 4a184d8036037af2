#pragma once

#include <string>
#include <vector>

#include "io/table.hpp"
#include "linalg/layout.hpp"

/// Tables that say something about the entries of a main table.
namespace svip::detail {

enum class SideRole { bound, fixed, weights, start };

/// The file's matrix (or, of weights, vector) for the variables of `main`, in their order. It warns
/// where the file may not say what its author meant.
arma::mat read_side_table(InputFile& file, SideRole role, const Table& main, TableOptions options,
                          std::vector<std::string>& warnings);

/// The last step of that, for the own columns of a square matrix.
void inspect_side_values(arma::mat& own, const Layout& layout, SideRole role, const Table& main,
                         const std::string& name, std::vector<std::string>& warnings);

/// False if either is missing or infinite: one cell of a pair may stand for both.
inline bool is_uneven(double entry, double mirror_image) {
  constexpr double saved_rounding = 1e-6;  // the rounding of a saved file
  return std::abs(entry - mirror_image) >
         saved_rounding * std::max(std::abs(entry), std::abs(mirror_image));
}

/// The warnings about a file of bounds or weights.
std::string unlisted_warning(const std::string& name, SideRole role);
std::string asymmetry_warning(const std::string& name, SideRole role, const std::string& row,
                              const std::string& column, double entry, double mirror_image);

}  // namespace svip::detail
