#pragma once

#include <memory>

#include "linalg/factor/layout.hpp"
#include "linalg/vector.hpp"

namespace svip::detail::factor {

/// L D U, where L and U have unit diagonals, and U = L' if the layout has one side.
struct Factors {
  explicit Factors(Layout planned);

  /// L, or for side 1, U'.
  [[nodiscard]] double* side(Index k) const { return values.get() + k * layout.side_size(); }

  Layout layout;
  std::unique_ptr<double[]> values;
  std::vector<double> pivots;
  std::vector<double> reciprocals;
};

/// What becomes of a pivot that is too small or has the wrong sign.
struct PivotRule {
  View floors{};             ///< by variable; if there are any, such a pivot is repaired
  bool is_definite = false;  ///< otherwise zero is a failure, and with this so is a negative one
};

/// Computes factors, and keeps the workspace for that.
class Elimination {
 public:
  /// False if a pivot fails the rule or is not finite. Throws OutOfTime.
  bool run(View values, const PivotRule& rule, Factors& factors);
  [[nodiscard]] std::size_t repaired_pivots() const;

  /// One thread's.
  struct Workspace {
    Indices place_of_row;
    Indices places;
    std::unique_ptr<double[]> scaled;
    std::unique_ptr<double[]> product;
    std::size_t repaired = 0;
    bool has_failed = false;
  };

 private:
  void make_room(const Layout& layout, Index threads);

  std::vector<Workspace> workspaces_;
  Lists shares_;
};

}  // namespace svip::detail::factor
