#pragma once

#include <armadillo>
#include <functional>
#include <vector>

#include "models/calibration/statement.hpp"
#include "svip/report.hpp"

namespace svip::detail::calibration {

/// Sets a result beside its input, for people to read. A covariance is compared on the correlation
/// scale.
class Comparer {
 public:
  using Move = Comparison::Change;
  /// An entry that was missing moves from zero.
  enum class Entries { known, missing };

  virtual ~Comparer() = default;

  /// `floor` is the one that the result was given.
  [[nodiscard]] Comparison summarise(std::size_t count, double floor) const;
  [[nodiscard]] virtual std::size_t missing_pairs() const = 0;
  /// Those that moved most, largest first.
  [[nodiscard]] virtual std::vector<Move> largest(Entries entries, std::size_t count) const = 0;
  /// At most `side` x `side` cells, each the move of largest size among those that it covers.
  [[nodiscard]] virtual arma::mat picture(Entries entries, std::size_t side) const = 0;
  /// Ascending, or empty if they are out of reach. Missing entries count as zero.
  [[nodiscard]] virtual arma::vec spectrum_before() const { return {}; }
  [[nodiscard]] virtual arma::vec spectrum_after() const { return {}; }

 protected:
  /// The ends of the result's spectrum. For a large matrix they are estimates.
  struct Extremes {
    double smallest = 0.0;
    double largest = 0.0;
  };
  [[nodiscard]] virtual Extremes extremes(double floor) const = 0;

  /// Zero for an entry of the other kind.
  static double step(Entries entries, double before, double after);
  /// What each variable's entries are multiplied by.
  static arma::vec scales_of(const arma::vec& diagonal, bool is_covariance);
  /// Keeps the `count` largest moves, in order.
  static void consider(Entries entries, const Move& move, std::size_t count,
                       std::vector<Move>& moves);
  /// Just under the floor, a shift is so near the smallest eigenvalue that few steps are needed.
  static double shift_under(double floor) { return 0.999 * floor; }
  /// solve(u) applies the inverse of the result less that shift.
  static double iterate_inversely(std::size_t n, double shift,
                                  const std::function<void(Span)>& solve);
  static double estimate_largest(std::size_t n,
                                 const std::function<arma::vec(const arma::vec&)>& multiply);
};

/// Every call is collective.
class DenseComparer final : public Comparer {
 public:
  DenseComparer(const Statement& statement, const arma::mat& result);

  [[nodiscard]] std::size_t missing_pairs() const override;
  [[nodiscard]] std::vector<Move> largest(Entries entries, std::size_t count) const override;
  [[nodiscard]] arma::mat picture(Entries entries, std::size_t side) const override;
  [[nodiscard]] arma::vec spectrum_before() const override;
  [[nodiscard]] arma::vec spectrum_after() const override;

 private:
  [[nodiscard]] Extremes extremes(double floor) const override;
  [[nodiscard]] double before(std::size_t i, std::size_t j) const;
  [[nodiscard]] double after(std::size_t i, std::size_t j) const;
  [[nodiscard]] SymmetricMatrix matrix_after() const;

  Layout layout_;
  SymmetricMatrix input_;
  Cells result_;
  arma::vec scale_;
};

}  // namespace svip::detail::calibration
