#pragma once

#include "models/calibration/sparse/sparse_certificate.hpp"

/// Ways to make a valid matrix of one that is within the bounds and nearly clears the floor.
namespace svip::detail::calibration {

/// The nearest that is valid on the line to a diagonal matrix, clipped to the bounds. Empty if that
/// end of the line is not valid itself.
arma::vec blended_until_valid(const SparseModel& model, chordal::ChordalPattern& pattern,
                              const arma::vec& X);

/// Whether every entry off the diagonal may move towards zero.
bool allows_shrinking(const SparseModel& model);

/// Adds s_i unit_i to the diagonal where eigenvalues need it, and scales rows and columns to get
/// the diagonal back. The caller checks the result. It is empty if the sum of prices_i s_i would
/// exceed the budget. The prices add up to 1.
arma::vec shrunk_until_valid(const SparseModel& model, chordal::ChordalPattern& pattern,
                             arma::vec X, const arma::vec& prices, double budget);

}  // namespace svip::detail::calibration
