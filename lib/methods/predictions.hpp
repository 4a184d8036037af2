#pragma once

#include <memory>

#include "methods/metric.hpp"
#include "methods/prediction.hpp"

/// The kinds of prediction that choose_prediction picks from.
namespace svip::detail {

/// The block's resolvent in the metric R + rho diag(diagonal). It needs no forward part.
std::unique_ptr<Prediction> make_resolvent_prediction(const Subproblem& subproblem,
                                                      arma::vec diagonal, bool linearised);

/// One ForwardStep over the base rho diag(diagonal).
std::unique_ptr<Prediction> make_explicit_prediction(const Subproblem& subproblem,
                                                     arma::vec diagonal);

/// A linear solve, for a stored affine map on the whole space; null if the factor would not fit.
std::unique_ptr<Prediction> make_factorised_prediction(const Subproblem& subproblem,
                                                       const Gram& gram);

/// Inner iterations, for anything. If not `exact`, they stop early, with summable errors.
std::unique_ptr<Prediction> make_iterative_prediction(const Subproblem& subproblem, Metric metric,
                                                      bool exact);

}  // namespace svip::detail
