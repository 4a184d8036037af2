#pragma once

#include <armadillo>

#include "models/calibration/floored_cone.hpp"

namespace svip::detail::calibration {

/// A scaled, packed point of the cone and its multiplier, with a penalty that suits them.
struct FirstGuess {
  arma::vec matrix;
  arma::vec multiplier;
  double penalty = 1.0;
};

/// From the start; or, if that is empty, the nearest positive semidefinite matrix with the
/// right trace, which costs one decomposition and has a multiplier of the right size.
FirstGuess first_guess(const ScaledProblem& problem, const Estimate& start);

/// The t for which the positive entries of values + t sum to `trace`. The values are ascending.
template <class T>
double shift_for_trace(const arma::Col<T>& values, double trace) {
  double shift = 0.0;
  double sum = 0.0;
  for (std::size_t count = 1; count <= values.n_elem; ++count) {
    const double value = values[values.n_elem - count];
    if (count > 1 && value + shift <= 0.0) break;
    sum += value;
    shift = (trace - sum) / static_cast<double>(count);
  }
  return shift;
}

}  // namespace svip::detail::calibration
