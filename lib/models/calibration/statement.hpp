#pragma once

#include <armadillo>
#include <cmath>

#include "linalg/cells.hpp"
#include "linalg/symmetric_matrix.hpp"
#include "svip/calibrate.hpp"

namespace svip::detail::calibration {

/// The value of a symmetric pair of cells, either of which may be missing.
inline double mean_of_present(double a, double b) {
  return a == b || std::isnan(b) ? a : std::isnan(a) ? b : 0.5 * (a + b);
}

/// The symmetric matrix of combine(a_ij, a_ji).
template <class Combine>
SymmetricMatrix symmetrised(const Cells& cells, const Combine& combine) {
  SymmetricMatrix result = SymmetricMatrix::transpose_of(cells);
  for_columns(cells.layout, [&](std::size_t j) {
    double* across = &result.at(0, j);
    std::transform(cells.column(j), cells.column(j) + cells.rows, across, across,
                   [&](double a, double b) { return combine(a, b); });
  });
  return result;
}

/// A Calibration as one process of a team sees it: each square matrix holds only that process's
/// columns. On several processes, a vector of weights is a row.
struct Statement {
  Statement(const Calibration& given, const Backend& backend)
      : problem(given), layout(given.matrix.n_rows, backend) {}

  [[nodiscard]] std::size_t order() const { return layout.order(); }
  /// A process may hold no column of a matrix that is given.
  [[nodiscard]] bool has(const arma::mat& own) const {
    return layout.team().is_solo() ? !own.empty() : own.n_rows > 0;
  }
  [[nodiscard]] bool has_weight_vector() const {
    const arma::mat& weights = problem.weights;
    return has(weights) && (layout.team().is_solo() ? weights.is_vec() : weights.n_rows == 1);
  }
  [[nodiscard]] bool has_weight_matrix() const {
    return has(problem.weights) && !has_weight_vector();
  }
  [[nodiscard]] bool has_its_shape(const arma::mat& own) const {
    return own.n_rows == order() && own.n_cols == layout.own_count();
  }

  [[nodiscard]] Cells cells(const arma::mat& own) const {
    return Cells::square(own.memptr(), layout);
  }
  [[nodiscard]] Cells matrix() const { return cells(problem.matrix); }

  const Calibration& problem;
  Layout layout;
};

/// svip::calibrate, by all processes of the statement's back end together. The matrices of the
/// start, of the result and of progress reports are each process's own columns.
CalibrationResult calibrate_together(const Statement& statement, const Options& options,
                                     const CalibrationPoint& start);

}  // namespace svip::detail::calibration
