#pragma once

#include <string>

#include "linalg/vector.hpp"
#include "models/calibration/statement.hpp"

namespace svip::detail::calibration {

/// Throws InputError for a wrong shape, or an entry that is wrong by itself.
void check_input(const Statement& statement);

/// What each entry of one of the problem's matrices must be.
struct CellRule {
  std::string_view field;
  double least;
  double most;
  double also;  ///< a value that is allowed outside that range
  bool allows_nan;
  std::string_view text;

  [[nodiscard]] bool accepts(double value) const {
    return (value >= least && value <= most) || value == also || (allows_nan && std::isnan(value));
  }
};

/// Larger entries would overflow when squared and summed.
inline constexpr CellRule entry_rule{
    "matrix", -1e100, 1e100, 0.0, true, "entries must be finite, and at most 1e100 in size"};
inline constexpr CellRule lower_rule{"lower", -infinity, std::numeric_limits<double>::max(),
                                     0.0,     true,      "no entry can meet it"};
inline constexpr CellRule upper_rule{
    "upper", std::numeric_limits<double>::lowest(), infinity, 0.0, true, "no entry can meet it"};
inline constexpr CellRule fixed_rule{"fixed", 1.0, 1.0, 0.0, false, "it must be 0 or 1"};
inline constexpr CellRule weight_rule{
    "weights", 1e-50, 1e50, 0.0, false, "a weight must be 0, or between 1e-50 and 1e50"};

void check_cells(const Statement& statement, const arma::mat& own, const CellRule& rule);

/// The parts of check_input that do not depend on how matrices are stored. They read none of the
/// problem's own.
[[noreturn]] void reject_matrix_shape(std::size_t rows, std::size_t columns);
[[noreturn]] void reject_shape(std::string_view field, std::size_t rows, std::size_t columns,
                               std::size_t order);
[[noreturn]] void reject_cell(const Calibration& problem, const CellRule& rule, const Cell& cell,
                              double value);
[[noreturn]] void reject_missing(const Calibration& problem, const Cell& cell);
void check_labels(const Calibration& problem, std::size_t order);
void check_bound_number(const CellRule& rule, double bound);
void check_weight_vector(const Calibration& problem, View weights, std::size_t order);
void check_diagonal_and_floor(const Calibration& problem, const arma::vec& diagonal);
/// Given the largest size of an entry.
void check_start_is_finite(std::string_view field, double largest);

/// The variances, with 0 for a negative one that is the rounding of a zero.
arma::vec rounded_variances(arma::vec variances);

/// "3" or "3 (label)", for the input's variable of that index.
std::string variable_name(const Calibration& problem, std::size_t index);

/// "row 3, column 5", with labels if there are any.
std::string cell_name(const Calibration& problem, std::size_t row, std::size_t column);

}  // namespace svip::detail::calibration
