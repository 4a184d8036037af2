#include "models/calibration/first_guess.hpp"

#include <numeric>

#include "linalg/packed.hpp"
#include "models/calibration/certificate.hpp"
#include "support/random.hpp"

namespace svip::detail::calibration {
namespace {

/// Fills the entries of no weight from the main factors of the others, by subspace iteration on the
/// matrix as last filled. The iteration would need several decompositions to get as far.
void impute(const ScaledProblem& problem, Span packed) {
  constexpr std::size_t factors = 16;
  constexpr int rounds = 5;
  const Layout& layout = problem.layout;
  const bool has_gaps = std::ranges::find(problem.weight2, 0.0) != problem.weight2.end();
  if (problem.n < 4 * factors || !layout.team().any(has_gaps)) return;
  Random random(1);
  arma::mat basis(problem.n, factors);
  basis.imbue([&] { return random.uniform(-1.0, 1.0); });
  SymmetricMatrix M(layout);
  for (int round = 0; round < rounds; ++round) {
    unpack_lower(layout, M.data(), [=](std::size_t k) { return packed[k]; });
    M.mirror();
    arma::mat triangle;
    for (int power = 0; power < (round == 0 ? 2 : 1); ++power) {
      if (!arma::qr_econ(basis, triangle, M.times(basis))) return;
      layout.team().share(basis.memptr(), basis.n_elem);
    }
    const arma::mat right = basis.t();
    const arma::mat left = right * M.times(basis) * right;
    for_packed(layout, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
      if (i == j || problem.weight2[k] > 0.0) return;
      const double fitted =
          std::inner_product(left.begin_col(i), left.end_col(i), right.begin_col(j), 0.0);
      packed[k] = clip(factor * fitted, problem.lower[k], problem.upper[k]);
    });
  }
}

FirstGuess project_with_trace(const ScaledProblem& problem, FlooredCone& cone) {
  const Layout& layout = problem.layout;
  arma::vec pulled = problem.target;
  double trace = 0.0;
  for_columns_in_order(layout, [&](std::size_t j) {
    const std::size_t k = packed_column(layout, j);
    trace += pulled[k] = std::max(0.0, clip(pulled[k], problem.lower[k], problem.upper[k]));
  });
  trace = layout.team().sum(trace);
  impute(problem, pulled);
  FirstGuess guess{std::move(pulled), arma::vec(problem.target.n_elem, arma::fill::none)};
  cone.project_to_trace(guess.matrix, trace, guess.multiplier);
  // Bounds take over some of the force that the cone bears here alone.
  constexpr double cone_share = 0.7;
  guess.multiplier *= cone_share;
  cone.scale_normal(cone_share);
  return guess;
}

}  // namespace

FirstGuess first_guess(const ScaledProblem& problem, const Estimate& start, FlooredCone& cone) {
  FirstGuess guess;
  if (!start.matrix.empty() && !start.multiplier.empty()) {
    guess = {problem.pack_matrix(start.matrix), problem.pack_multiplier(start.multiplier)};
  } else if (problem.is_graded) {
    // A shift of the whole spectrum would swamp the small rows.
    guess = {arma::min(arma::max(problem.target, problem.lower), problem.upper),
             arma::zeros(problem.target.n_elem)};
  } else {
    guess = project_with_trace(problem, cone);
  }
  guess.penalty = 0.5 + 0.45 * problem.trace_ratio(guess.multiplier);
  return guess;
}

}  // namespace svip::detail::calibration
