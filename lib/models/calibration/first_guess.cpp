#include "models/calibration/first_guess.hpp"

#include "linalg/packed.hpp"
#include "models/calibration/certificate.hpp"

namespace svip::detail::calibration {
namespace {

FirstGuess project_with_trace(const ScaledProblem& problem) {
  const Layout& layout = problem.layout;
  arma::vec pulled = problem.target;
  const double size = std::max(max_norm(pulled), 1.0);
  double trace = 0.0;
  for_columns_in_order(layout, [&](std::size_t j) {
    const std::size_t k = packed_column(layout, j);
    trace += pulled[k] = std::max(0.0, clip(pulled[k], problem.lower[k], problem.upper[k]));
  });
  trace = layout.team().sum(trace);
  SymmetricEigen<float> eigen(layout);
  eigen.decompose([&](float* matrix) {
    unpack_lower(layout, matrix, [&](std::size_t k) { return pulled[k] / size; });
  });
  eigen.values() += static_cast<float>(shift_for_trace(eigen.values(), trace / size));
  FirstGuess guess{arma::vec(pulled.n_elem, arma::fill::none), std::move(pulled)};
  pack_lower(layout, eigen.rebuild(Side::positive), guess.matrix.memptr());
  pack_lower(layout, eigen.rebuild(Side::negative), guess.multiplier.memptr());
  guess.matrix *= size;
  // Bounds take over some of the force that the cone bears here alone.
  guess.multiplier *= 0.7 * size;
  return guess;
}

}  // namespace

FirstGuess first_guess(const ScaledProblem& problem, const Estimate& start) {
  FirstGuess guess;
  if (!start.matrix.empty() && !start.multiplier.empty()) {
    guess = {problem.pack_matrix(start.matrix), problem.pack_multiplier(start.multiplier)};
  } else if (problem.is_graded) {
    // A shift of the whole spectrum would swamp the small rows.
    guess = {arma::min(arma::max(problem.target, problem.lower), problem.upper),
             arma::zeros(problem.target.n_elem)};
  } else {
    guess = project_with_trace(problem);
  }
  guess.penalty = 0.5 + 0.45 * problem.trace_ratio(guess.multiplier);
  return guess;
}

}  // namespace svip::detail::calibration
