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

}  // namespace svip::detail
