#pragma once

#include <armadillo>
#include <optional>
#include <vector>

#include "models/calibration/dual_terms.hpp"
#include "models/calibration/model.hpp"

/// The checks behind every verdict. They work in double precision, on the model's own scale, and
/// trust nothing about where a matrix came from. Matrices are read in their lower triangle.
namespace svip::detail::calibration {

/// Whether X has a Cholesky factor once its diagonal is diagonal(j). `work` holds a square.
template <class Diagonal>
bool is_definite_with(const SymmetricMatrix& X, double* work, const Diagonal& diagonal) {
  const auto copy = Panel<double>::square(work, X.layout());
  for_columns(X.layout(), [&](std::size_t j) {
    std::copy(X.column(j) + j, X.column(j) + copy.rows, copy.column(j) + j);
    copy.at(j, j) = diagonal(j);
  });
  return X.layout().backend().cholesky(copy);
}

/// Whether X - floor I + slack diag(unit) has a Cholesky factor. `work` holds a square.
bool clears_floor(const Model& model, const SymmetricMatrix& X, double slack, double* work);

/// Whether X is positive definite beyond doubt, apart from rows that are all zero.
bool is_definite_where_it_varies(const Model& model, const SymmetricMatrix& X, double* work);

void clip_to_bounds(const Model& model, SymmetricMatrix& X);

/// |W o (X - C)|_F.
double weighted_distance(const Model& model, const SymmetricMatrix& X);

/// The minimum over the bounds of 1/2 |W o (X - C)|^2 - <Z, X - floor I>. `reach` is a distance
/// that the optimum does not exceed.
DualValue dual_function(const Model& model, const SymmetricMatrix& Z, double reach);

/// The distance_gap of the part of the distance that no entry causes by lying outside its own
/// bounds. One huge entry widens the scale of the plain gap, but not of this.
double avoidable_gap(const Model& model, double distance, double lower_bound);

/// Variables whose constraints contradict the floor, with none to spare.
struct Conflict {
  std::vector<arma::uword> variables{};
  /// Positive semidefinite, with trace 1, and zero outside their rows and columns.
  SymmetricMatrix certificate{};
};

struct RoomLimit {
  /// No matrix within the bounds is further above the floor, relative to the diagonal.
  double room = 0.0;
  /// If that shows that the floor cannot be met.
  std::optional<Conflict> conflict{};
};

/// What a principal submatrix of the positive semidefinite Z proves.
RoomLimit limit_room(const Model& model, SymmetricMatrix Z);

}  // namespace svip::detail::calibration
