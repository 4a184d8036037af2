#pragma once

#include <string>
#include <vector>

#include "models/calibration/statement.hpp"

namespace svip::detail::calibration {

/// Stress tests and pairwise estimates push a correlation a little past 1, but not this far.
inline constexpr double wild_correlation = 1.5;

/// What the search for mistakes asks of a problem's matrices, however they are stored.
class MistakeProbe {
 public:
  struct WildEntries {
    std::size_t pairs = 0;
    Cell worst{};
    double entry = 0.0;
  };
  struct BoundSizes {
    /// Empty if the bound is a number.
    arma::vec diagonal{};
    /// Of the finite bounds between variables that vary: as they are, and as correlations.
    double largest = 0.0;
    double largest_share = 0.0;

    void add(double bound, double deviations);
  };

  virtual ~MistakeProbe() = default;
  [[nodiscard]] virtual arma::vec diagonal() const = 0;
  /// Those for which C_ij inverse_i inverse_j is a wild correlation.
  [[nodiscard]] virtual WildEntries wild_entries(const arma::vec& inverse) const = 0;
  [[nodiscard]] virtual BoundSizes bound_sizes(bool is_upper,
                                               const arma::vec& deviations) const = 0;
};

/// Adds a warning for each sign that a checked problem is not the one that was meant: a covariance
/// or percentages given as correlations, a slip in one entry, or bounds in the wrong units.
void warn_of_likely_mistakes(const Statement& statement, std::vector<std::string>& warnings);
void warn_of_likely_mistakes(const Calibration& problem, const MistakeProbe& probe,
                             std::vector<std::string>& warnings);

}  // namespace svip::detail::calibration
