#pragma once

#include <armadillo>

#include "methods/run.hpp"
#include "models/calibration/certificate.hpp"

namespace svip::detail::calibration {

/// A model with only its diagonal constrained, in the variable D (X - floor I) D, where D holds the
/// root weights. Then X and Z are the positive and negative parts of G + diag(y), for the y that
/// gives the positive part the diagonal b. G has the diagonal b too.
class DiagonalDual {
 public:
  /// The margin, relative to the diagonal, is added to the floor.
  DiagonalDual(const Model& model, double margin);

  [[nodiscard]] const arma::vec& b() const { return b_; }
  /// y for the answer so far, or zero if there is none.
  [[nodiscard]] arma::vec start(const Answer& answer) const;

  /// Writes the lower triangle of G + diag(y).
  template <class T>
  void write(const arma::vec& y, T* matrix) const {
    const std::size_t n = model_.n;
    for_columns(n, [&](std::size_t j) {
      const double* target = model_.target.colptr(j);
      for (std::size_t i = j + 1; i < n; ++i) {
        matrix[i + j * n] = static_cast<T>(d_[i] * d_[j] * target[i]);
      }
      matrix[j * (n + 1)] = static_cast<T>(b_[j] + y[j]);
    });
  }

  /// G V.
  [[nodiscard]] arma::mat multiply(const arma::mat& V) const;

  /// Takes the two parts from the answer's lower triangles, and turns them into X and Z: a
  /// congruence gives the positive part its exact diagonal. Records the residuals.
  void finish(Answer& answer, Run& run) const;
  /// Checks a finished answer; `work` holds n^2 numbers.
  bool confirm(Answer& answer, Run& run, double* work) const;

 private:
  const Model& model_;
  arma::vec d_;
  arma::vec floor_;
  arma::vec b_;
};

}  // namespace svip::detail::calibration
