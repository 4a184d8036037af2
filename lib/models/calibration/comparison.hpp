#pragma once

#include <armadillo>
#include <vector>

#include "models/calibration/statement.hpp"

namespace svip::detail::calibration {

/// A result beside its input, for people to read. A covariance is compared on the correlation
/// scale. Every call is collective.
class Comparison {
 public:
  struct Move {
    std::size_t row = 0;  ///< at most the column
    std::size_t column = 0;
    double before = 0.0;
    double after = 0.0;
  };

  Comparison(const Statement& statement, const arma::mat& result);

  /// The entries that moved most, largest first. Missing ones do not count.
  [[nodiscard]] std::vector<Move> largest_moves(std::size_t count) const;
  /// At most `side` x `side` cells, each the change of largest size among those that it covers.
  [[nodiscard]] arma::mat changes(std::size_t side) const;
  /// Ascending. Missing entries count as zero.
  [[nodiscard]] arma::vec spectrum_before() const;
  [[nodiscard]] arma::vec spectrum_after() const;
  /// Of the result. For a large matrix it is an estimate from above, by inverse iteration.
  [[nodiscard]] double smallest_eigenvalue(double floor) const;

 private:
  [[nodiscard]] double before(std::size_t i, std::size_t j) const;
  [[nodiscard]] double after(std::size_t i, std::size_t j) const;
  [[nodiscard]] SymmetricMatrix matrix_after() const;

  Layout layout_;
  SymmetricMatrix input_;
  Cells result_;
  arma::vec scale_;
};

}  // namespace svip::detail::calibration
