#pragma once

#include <string>
#include <vector>

#include "svip/inputs.hpp"

namespace svip::detail {

/// Refuses series that give no estimate, and warns of those that seem to be something else.
void check_series(const LabelledMatrix& observations, bool covariance,
                  std::vector<std::string>& warnings);

/// Column j without its gaps.
arma::vec present_values(const arma::mat& series, std::size_t j);

/// "series 3", with its label if there are any.
std::string series_name(const std::vector<std::string>& labels, std::size_t j);

}  // namespace svip::detail
