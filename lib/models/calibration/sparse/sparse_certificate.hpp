#pragma once

#include "linalg/chordal/chordal_pattern.hpp"
#include "models/calibration/dual_terms.hpp"
#include "models/calibration/sparse/sparse_model.hpp"

/// The checks behind the sparse route's verdicts. Like the dense ones they work in double
/// precision, on the model's own scale, and trust nothing about where a matrix came from.
namespace svip::detail::calibration {

/// Whether X - floor I + slack diag(unit) has a Cholesky factor.
bool clears_floor(const SparseModel& model, chordal::ChordalPattern& pattern, arma::vec X,
                  double slack);

/// Whether X is positive definite beyond doubt, apart from rows that are all zero.
bool is_definite_where_it_varies(const SparseModel& model, chordal::ChordalPattern& pattern,
                                 arma::vec X);

/// A distance, or a lower bound on it.
struct Length {
  double whole = 0.0;
  /// Without the part that entries cause by lying outside their own bounds. One huge entry swamps
  /// the whole, but not this.
  double avoidable = 0.0;
};

Length distance_of(const SparseModel& model, const arma::vec& X);

/// What the entries of a positive semidefinite Z prove. `reach` is a distance that the optimum does
/// not exceed.
Length bound_of(const SparseModel& model, const arma::vec& Z, double reach);

struct SparseRoomLimit {
  /// No matrix within the bounds is further above the floor, relative to the diagonal.
  double room = 0.0;
  /// If that shows that the floor cannot be met: the variables that do, with none to spare.
  std::vector<arma::uword> conflict{};
};

/// What a principal submatrix of the positive semidefinite Z proves.
SparseRoomLimit limit_room(const SparseModel& model, const arma::vec& Z);

}  // namespace svip::detail::calibration
