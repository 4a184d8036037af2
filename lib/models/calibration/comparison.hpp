#pragma once

#include <armadillo>
#include <functional>
#include <vector>

#include "models/calibration/statement.hpp"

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

  virtual ~Comparison() = default;

  /// The entries that moved most, largest first. Missing ones do not count.
  [[nodiscard]] virtual std::vector<Move> largest_moves(std::size_t count) const = 0;
  /// At most `side` x `side` cells, each the change of largest size among those that it covers.
  [[nodiscard]] virtual arma::mat changes(std::size_t side) const = 0;
  /// Ascending, or empty if they are out of reach. Missing entries count as zero.
  [[nodiscard]] virtual arma::vec spectrum_before() const { return {}; }
  [[nodiscard]] virtual arma::vec spectrum_after() const { return {}; }
  /// Of the result. For a large matrix it is an estimate from above, by inverse iteration.
  [[nodiscard]] virtual double smallest_eigenvalue(double floor) const = 0;

 protected:
  /// What each variable's entries are multiplied by.
  static arma::vec scales_of(const arma::vec& diagonal, bool is_covariance);
  /// Keeps the `count` largest moves, in order.
  static void consider(const Move& move, std::size_t count, std::vector<Move>& moves);
  /// Just under the floor, a shift is so near the smallest eigenvalue that few steps are needed.
  static double shift_under(double floor) { return 0.999 * floor; }
  /// solve(u) applies the inverse of the result less that shift.
  static double iterate_inversely(std::size_t n, double shift,
                                  const std::function<void(Span)>& solve);
};

/// Every call is collective.
class DenseComparison final : public Comparison {
 public:
  DenseComparison(const Statement& statement, const arma::mat& result);

  [[nodiscard]] std::vector<Move> largest_moves(std::size_t count) const override;
  [[nodiscard]] arma::mat changes(std::size_t side) const override;
  [[nodiscard]] arma::vec spectrum_before() const override;
  [[nodiscard]] arma::vec spectrum_after() const override;
  [[nodiscard]] double smallest_eigenvalue(double floor) const override;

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
