#include "models/calibration/input_messages.hpp"

#include "models/calibration/input_checks.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {

std::string InputMessages::name(const Cell& cell) const {
  return cell_name(problem_, cell.row, cell.column);
}

arma::vec InputMessages::read_variances(const arma::vec& diagonal) const {
  for (const arma::uword i : arma::uvec(arma::find(diagonal < 0.0))) {
    model_.input_was_edited = true;
    warnings_.push_back(fmt::format(
        "the variance of variable {} is {}, negative only by rounding; it is taken as zero",
        variable_name(problem_, i), diagonal[i]));
  }
  return rounded_variances(diagonal);
}

void InputMessages::note_left_out(std::size_t variable) const {
  if (!(problem_.min_eigenvalue > 0.0)) return;
  warnings_.push_back(fmt::format(
      "variable {} has zero variance, so the result has an eigenvalue of 0; the floor of {} "
      "holds only for the correlations of the variables that vary",
      variable_name(problem_, variable), problem_.min_eigenvalue.value_or(0.0)));
}

void InputMessages::note_cleared(std::size_t variable) const {
  model_.input_was_edited = true;
  warnings_.push_back(fmt::format("variable {} has zero variance, so its covariances are set to 0",
                                  variable_name(problem_, variable)));
}

void InputMessages::warn_of_asymmetry(const Cell& worst, double entry, double mirror_image) const {
  warnings_.push_back(fmt::format(
      "the matrix is not symmetric, and was averaged with its transpose; the worst cell is {}, "
      "with {} against {}",
      name(worst), entry, mirror_image));
}

void InputMessages::warn_of_arbitrary_fill() const {
  if (problem_.complete_missing || !problem_.shrink_to.empty() || problem_.rank || problem_.factors)
    return;
  warnings_.emplace_back(
      "with `missing_is_free` the missing entries get arbitrary values that make the matrix valid; "
      "`complete_missing` gives them those of the largest determinant");
}

void InputMessages::check_free_diagonal(std::size_t variable, double weight, double upper) const {
  if (weight > 0.0 || upper < infinity) return;
  reject(in_field("diagonal"),
         "that of variable {} is free, with no weight and no upper bound, so there may be no "
         "nearest matrix",
         variable_name(problem_, variable));
}

void InputMessages::reject_clearing_fixed(const Cell& cell) const {
  reject(in_field("fixed"), "{} must become 0, because variable {} has zero variance", name(cell),
         variable_name(problem_, cell.row));
}

void InputMessages::reject_overflow() {
  reject(in_field("matrix"),
         "a covariance is too large for its variances: the correlation overflows");
}

void InputMessages::reject_fixed_missing(const Cell& cell) const {
  reject(in_field("fixed"), "{} is missing, so it has no value to keep", name(cell));
}

void InputMessages::reject_crossed(const std::optional<Cell>& cell, double lower,
                                   double upper) const {
  reject(in_field("lower"), "{}the bound {} is above the upper bound {}",
         cell ? fmt::format("at {} ", name(*cell)) : "", lower, upper);
}

void InputMessages::reject_outside(const Cell& cell, double value, double lower,
                                   double upper) const {
  const bool is_kept_zero = problem_.keep_zeros && value == 0.0 && cell.row != cell.column;
  reject(in_field(is_kept_zero ? "keep_zeros" : "fixed"),
         "{} keeps the value {}, which is outside its bounds [{}, {}]", name(cell), value, lower,
         upper);
}

}  // namespace svip::detail::calibration
