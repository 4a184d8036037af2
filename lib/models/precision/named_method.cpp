// The two-block statement: f(X) = <S, X> - log det X, g(Y) = the sum of A_ij |Y_ij|, and X - Y = 0.
// Y has the exact zeros, and the multiplier is S - W. The components are packed one after another.
#include "models/precision/named_method.hpp"

#include "linalg/packed.hpp"
#include "methods/splitting_stage.hpp"

namespace svip::detail::sparse_inverse {
namespace {

template <class Part>
arma::vec packed_together(const std::vector<ComponentSolver*>& solvers, const Part& part) {
  std::vector<double> entries;
  for (const ComponentSolver* solver : solvers) {
    const arma::vec packed = pack_symmetric(part(*solver));
    entries.insert(entries.end(), packed.begin(), packed.end());
  }
  return to_vector(entries);
}

Problem state_in_two_blocks(const std::vector<ComponentSolver*>& solvers) {
  std::vector<std::pair<arma::uword, Operator>> likelihoods;
  for (const ComponentSolver* solver : solvers) {
    const arma::vec S = pack_symmetric(solver->component().S);
    likelihoods.emplace_back(S.n_elem, Operator::negative_log_det(1.0, S));
  }
  arma::vec weights =
      packed_together(solvers, [](const ComponentSolver& solver) { return solver.component().A; });
  const arma::uword size = weights.n_elem;
  // An infinite penalty becomes the bounds 0 <= Y_ij <= 0.
  arma::vec reach(size, arma::fill::value(infinity));
  for (std::size_t k = 0; k < size; ++k) {
    if (weights[k] == infinity) weights[k] = reach[k] = 0.0;
  }
  return {.x = {size, Operator::blocks(std::move(likelihoods))},
          .y = {size, Operator::l1(weights), Set::box(-reach, reach)},
          .A = 1.0,
          .B = -1.0,
          .b = arma::zeros(size)};
}

}  // namespace

Outcome run_named_method(const std::vector<ComponentSolver*>& solvers, const Options& options,
                         const Judge& judge, Run& run) {
  auto setup = run.time(Phase::setup);
  BoundProblem two_blocks(state_in_two_blocks(solvers));
  Kept kept;
  SplittingStage splitting(two_blocks, options, kept, {.has_dear_iterations = true});
  Point start;
  start.x = start.y = packed_together(
      solvers, [](const ComponentSolver& solver) { return solver.current().matrix; });
  start.lambda = packed_together(solvers, [](const ComponentSolver& solver) {
    return arma::mat(solver.component().S - solver.current().covariance);
  });
  setup.stop();

  const Judge of_prediction = [&] {
    View rest = splitting.candidate().y;
    for (ComponentSolver* solver : solvers) {
      const std::size_t size = packed_size(solver->component().order());
      if (solver->is_open()) solver->consider(unpack_symmetric(to_vector(rest.first(size))));
      rest = rest.subspan(size);
    }
    return judge();
  };
  return splitting.run(std::move(start), of_prediction, run);
}

}  // namespace svip::detail::sparse_inverse
