#pragma once

#include <string>

#include "models/calibration/statement.hpp"

namespace svip::detail::calibration {

/// Throws InputError for a wrong shape, or an entry that is wrong by itself.
void check_input(const Statement& statement);

/// The variances, with 0 for a negative one that is the rounding of a zero.
arma::vec rounded_variances(arma::vec variances);

/// "3" or "3 (label)", for the input's variable of that index.
std::string variable_name(const Calibration& problem, std::size_t index);

/// "row 3, column 5", with labels if there are any.
std::string cell_name(const Calibration& problem, std::size_t row, std::size_t column);

}  // namespace svip::detail::calibration
