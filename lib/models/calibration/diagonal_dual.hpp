#pragma once

#include <armadillo>

#include "linalg/packed.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "methods/run.hpp"
#include "models/calibration/best_bound.hpp"
#include "models/calibration/estimate.hpp"

namespace svip::detail::calibration {

/// A model with only its diagonal constrained, in the variable D (X - floor I) D, where D holds the
/// root weights. Then X and Z are the positive and negative parts of G + diag(y), for the y that
/// gives the positive part the diagonal b. G has the diagonal b too.
class DiagonalDual {
 public:
  /// The margin, relative to the diagonal, is added to the floor.
  DiagonalDual(const Model& model, double margin);

  [[nodiscard]] const Layout& layout() const { return model_.layout; }
  [[nodiscard]] const arma::vec& b() const { return b_; }
  /// y for an estimate; zero if it has no multiplier.
  [[nodiscard]] arma::vec start(const Estimate& estimate) const;

  /// Writes the lower triangle of G + diag(y).
  template <class T>
  void write(const arma::vec& y, T* matrix) const {
    for_columns(layout(), [&](std::size_t j) {
      const double* target = model_.target.column(j);
      T* column = matrix + layout().index(0, j);
      for (std::size_t i = j + 1; i < model_.n; ++i)
        column[i] = static_cast<T>(d_[i] * d_[j] * target[i]);
      column[j] = static_cast<T>(b_[j] + y[j]);
    });
  }

  /// G V.
  [[nodiscard]] arma::mat multiply(const arma::mat& V) const;

  /// Takes the two parts from the estimate's lower triangles, and turns them into X and Z: a
  /// congruence gives the positive part its exact diagonal. Records the residuals.
  void finish(Estimate& estimate, Run& run) const;
  /// The finished estimate of a decomposition of G + diag(y).
  template <class T>
  void write_estimate(SymmetricEigen<T>& eigen, Estimate& estimate, Run& run) const {
    for (const Side side : {Side::positive, Side::negative}) {
      SymmetricMatrix& to = side == Side::positive ? estimate.matrix : estimate.multiplier;
      if (to.empty()) to = SymmetricMatrix(layout());
      const T* part = eigen.rebuild(side);
      for_lower(layout(),
                [&](std::size_t i, std::size_t j) { to.at(i, j) = part[layout().index(i, j)]; });
    }
    finish(estimate, run);
  }
  /// Whether a finished estimate solves the model. Its multiplier goes to the bound; if it does
  /// not, it gets the best one back. `work` holds a square.
  bool confirm(Estimate& estimate, Run& run, BestBound& bound, double* work,
               bool at_rounding = false) const;

 private:
  const Model& model_;
  arma::vec d_;
  arma::vec floor_;
  arma::vec b_;
};

}  // namespace svip::detail::calibration
