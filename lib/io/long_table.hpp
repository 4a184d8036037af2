#pragma once

#include <string>
#include <vector>

#include "io/pair_list.hpp"

/// Matrices that are given as a list of pairs.
namespace svip::detail {

/// The symmetric matrix, with NaN for each pair that is absent. Unless another table has settled
/// the order, an absent diagonal is 1.
Table long_table(const PairList& list, std::size_t margin, const TableOptions& options,
                 const std::string& file);

/// The values of a long table for the variables of `reference`, and NaN where it has none.
arma::mat matched_pairs(const Table& table, const Table& reference, const std::string& file,
                        std::vector<std::string>& warnings);

}  // namespace svip::detail
