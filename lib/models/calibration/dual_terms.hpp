#pragma once

#include <armadillo>
#include <array>
#include <functional>
#include <vector>

#include "models/calibration/scales.hpp"

/// The formulas of the certificates, entry by entry, however the matrices are stored.
namespace svip::detail::calibration {

/// The bounds of an entry, tightened by |X_ij| <= sqrt(X_ii X_jj) <= reach.
struct TightBounds {
  TightBounds(double given_lower, double given_upper, double reach, bool is_diagonal)
      : lower(clip(is_diagonal ? 0.0 : -reach, given_lower, given_upper)),
        upper(clip(reach, given_lower, given_upper)) {}

  /// The x that minimises 1/2 weight2 (x - c)^2 - z x.
  [[nodiscard]] double minimiser(double weight2, double c, double z) const {
    return clip(weight2 > 0.0 ? c + z / weight2 : z > 0.0 ? upper : lower, lower, upper);
  }
  /// The largest z x, erring upwards: rounding must not make a proof.
  [[nodiscard]] double support(double z) const {
    const double value = z * (z > 0.0 ? upper : lower);
    return value + 16.0 * epsilon * std::abs(value);
  }

  double lower;
  double upper;
};

/// The root of the largest that a diagonal entry can be, in a matrix within `reach` of the target.
inline double diagonal_root(double weight, double target, double upper, double reach) {
  return std::sqrt(
      std::max(0.0, std::min(upper, weight > 0.0 ? target + reach / weight : infinity)));
}

/// An entry's term of the dual function, cost - z (x - floor), and the size of that term.
inline std::array<double, 2> dual_term(double cost, double z, double above_floor) {
  const double pull = z == 0.0 ? 0.0 : z * above_floor;
  return {cost - pull, std::abs(cost) + std::abs(pull)};
}

struct DualValue {
  double value = 0.0;  ///< less `rounding`, so that it errs downwards
  double rounding = 0.0;

  /// From the sums of dual_term over a matrix of order n.
  static DualValue of(double sum, double size, std::size_t n) {
    if (!std::isfinite(size)) return {.value = -infinity};
    // Each term has a few roundings of its own, and those of the sum grow like a random walk.
    const double error = (4.0 + std::sqrt(static_cast<double>(n))) * epsilon * size;
    return {sum - error, error};
  }
};

/// The distance at which the objective has this value.
inline double as_distance(double objective) {
  return objective > 0.0 ? std::sqrt(2.0 * objective) : 0.0;
}

/// Looks for the principal submatrix of a positive semidefinite Z that leaves the least room: the
/// largest <Z, X - floor I> within the bounds, over <Z, diag(unit)>.
class ConflictSearch {
 public:
  /// `forces` are Z_ii unit_i. A variable whose diagonal has no upper bound can never be part of a
  /// contradiction.
  ConflictSearch(arma::vec forces, const arma::vec& upper_diagonal);

  /// Among the variables that count, strongest first; beyond them all for the others.
  [[nodiscard]] std::size_t place(std::size_t variable) const { return places_[variable]; }

  /// shares[i] holds the terms that variable i has with itself and with those before it. Takes
  /// variables until the room is below `goal`, and returns the least room on the way.
  double grow(const arma::vec& shares, double goal);
  /// After a room below the goal: drops the variables that it does not need, and returns the room
  /// of the others. share(i) gives the terms that i has with those of which `has` holds.
  double prune(const std::function<double(arma::uword)>& share, double goal);
  [[nodiscard]] bool has(std::size_t variable) const { return places_[variable] < taken_; }
  /// Ascending.
  [[nodiscard]] std::vector<arma::uword> variables() const;

 private:
  arma::vec forces_;
  std::vector<arma::uword> order_;
  std::vector<std::size_t> places_;
  std::size_t taken_ = 0;
  double sum_ = 0.0;
  double trace_ = 0.0;
};

}  // namespace svip::detail::calibration
