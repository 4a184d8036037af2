#pragma once

#include <armadillo>
#include <vector>

#include "svip/calibrate.hpp"

namespace svip::detail::calibration {

/// A result beside its input, for people to read. A covariance is compared on the correlation
/// scale.
class Comparison {
 public:
  struct Move {
    std::size_t row = 0;  ///< at most the column
    std::size_t column = 0;
    double before = 0.0;
    double after = 0.0;
  };

  Comparison(const Calibration& problem, const arma::mat& result);

  /// The entries that moved most, largest first. Missing ones do not count.
  [[nodiscard]] std::vector<Move> largest_moves(std::size_t count) const;
  /// Zero where the input is missing.
  [[nodiscard]] arma::mat changes() const;
  /// Ascending. Missing entries count as zero.
  [[nodiscard]] arma::vec spectrum_before() const;
  [[nodiscard]] arma::vec spectrum_after() const;
  /// Of the result. For a large matrix it is an estimate from above, by inverse iteration.
  [[nodiscard]] double smallest_eigenvalue(double floor) const;

 private:
  [[nodiscard]] double before(std::size_t i, std::size_t j) const;
  [[nodiscard]] double after(std::size_t i, std::size_t j) const;
  [[nodiscard]] arma::mat matrix_after() const;

  const arma::mat& input_;
  const arma::mat& result_;
  arma::vec scale_;
};

}  // namespace svip::detail::calibration
