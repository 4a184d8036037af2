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
/// right trace, which costs one decomposition and has a multiplier of the right size. The cone
/// keeps that decomposition, as one of matrix - multiplier.
FirstGuess first_guess(const ScaledProblem& problem, const Estimate& start, FlooredCone& cone);

}  // namespace svip::detail::calibration
