#pragma once

#include <armadillo>
#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "svip/options.hpp"
#include "svip/summary.hpp"

namespace svip {

enum class Diagonal {
  one,   ///< a correlation matrix
  keep,  ///< the input's diagonal
  free,  ///< within the diagonals of the bound matrices
};

/// Minimise 1/2 |W o (X - C)|_F^2 over symmetric X with lower <= X <= upper and no eigenvalue below
/// min_eigenvalue.
struct Calibration {
  /// A number bounds every off-diagonal entry. In a matrix, NaN and infinity are no bound, and the
  /// tighter of entries (i, j) and (j, i) holds.
  using Bound = std::variant<double, arma::mat>;

  /// C. If it is not symmetric, it is averaged with its transpose.
  arma::mat matrix{};
  Bound lower = -std::numeric_limits<double>::infinity();
  Bound upper = std::numeric_limits<double>::infinity();
  /// Empty, or 1 where the entry (and its mirror image) keeps its value, and 0 elsewhere.
  arma::mat fixed{};
  /// Empty for ones; or W, not negative; or a vector w that means W_ij = sqrt(w_i w_j).
  arma::mat weights{};
  /// NaN entries of C get weight zero. Otherwise they are an error.
  bool missing_is_free = false;
  Diagonal diagonal = Diagonal::one;
  /// Scale C to correlations, calibrate, and scale back. Variances are kept; bounds, the floor, the
  /// distance and the multiplier are on the correlation scale.
  bool covariance = false;
  /// A hard floor. Unset, it is 1e-8 of the smallest variance, so that a Cholesky factorisation
  /// succeeds; but a valid positive definite C is left alone, and the floor drops to 0 if the
  /// constraints force it.
  std::optional<double> min_eigenvalue{};
  /// Empty, or a name for each variable, used in messages.
  std::vector<std::string> labels{};
  /// Entries off the diagonal that are zero in C are fixed.
  bool keep_zeros = false;
  /// NaN entries of C are filled for the largest determinant. The others move only if no valid
  /// matrix has them all, and then as little as possible.
  bool complete_missing = false;
  /// The result has at most this many decimals, and is valid as it stands.
  std::optional<int> decimals{};
  /// If the constraints contradict each other, all those off the diagonal are widened by the least
  /// amount that ends it.
  bool relax = false;
  /// Empty, or a target T. The result is then the first valid matrix on the line from C to T.
  arma::mat shrink_to{};
  /// The result has at most this rank. With this or the next, the problem is not convex, and
  /// `solved` means a valid matrix at a stationary point.
  std::optional<arma::uword> rank{};
  /// Off its diagonal the result is F F', where F has this many columns and no row longer than 1.
  std::optional<arma::uword> factors{};
};

/// A start or an answer. A start needs only the matrix, but gains most from both.
struct CalibrationPoint {
  arma::mat matrix{};
  /// Z, the multiplier of the eigenvalue floor. When the status is `infeasible` it is the
  /// certificate: a positive semidefinite Z with <Z, X> < floor * trace(Z) for all X in the bounds.
  arma::mat multiplier{};
};

struct CalibrationResult : Summary, CalibrationPoint {
  /// The matrix is exactly symmetric, meets every bound and fixed entry exactly, and passed a
  /// Cholesky test of the floor. Always true when solved, and usually at a limit.
  bool valid = false;
  /// C was valid, and the matrix is C.
  bool unchanged = false;
  /// |W o (X - C)|_F.
  double distance = 0.0;
  /// No valid matrix is nearer than this. It is the best bound that the solve has seen, and the
  /// multiplier proves it.
  double lower_bound = 0.0;
  /// The floor that was applied.
  double eigenvalue_floor = 0.0;
  /// When infeasible: the variables, counted from 0, whose constraints contradict each other.
  std::vector<arma::uword> conflict{};
  /// With `relax`: how far the constraints were widened, which is 0 if they needed none.
  std::optional<double> relaxation{};
  /// With `shrink_to`: the a of the result (1 - a) C + a T.
  std::optional<double> shrinkage{};
  /// With `rank` or `factors`: F, with a row for each variable.
  arma::mat loadings{};
};

/// The nearest valid correlation or covariance matrix. Throws InputError for bad input.
[[nodiscard]] CalibrationResult calibrate(const Calibration& problem, const Options& options = {},
                                          const CalibrationPoint& start = {});

}  // namespace svip
