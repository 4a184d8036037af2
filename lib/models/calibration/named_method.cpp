// The paper's statement: X in the cone, Y in the box, X - Y = 0, and with unit weights f(X) = X - C
// and g(Y) = Y - C. That is twice our objective, so the multipliers are twice ours.
#include "linalg/packed.hpp"
#include "methods/splitting.hpp"
#include "models/calibration/first_guess.hpp"
#include "models/calibration/referee.hpp"
#include "models/calibration/routes.hpp"

namespace svip::detail::calibration {
namespace {

Problem two_block_problem(const ScaledProblem& problem, FlooredCone& cone) {
  const std::size_t size = packed_size(problem.n);
  const double cone_slope = 2.0 * problem.cone_weight;
  const arma::vec box_slope = 2.0 * problem.weight2 - cone_slope;
  return {.x = {size, Operator::affine(cone_slope, -cone_slope * problem.target),
                Set::from_projection([&cone](arma::vec& u) { cone.project(u, u); })},
          .y = {size, Operator::affine(LinearMap::diagonal(box_slope), -box_slope % problem.target),
                Set::box(problem.lower, problem.upper)},
          .A = 1.0,
          .B = -1.0,
          .b = arma::zeros(size)};
}

/// The start, and the penalty that suits it.
Point starting_point(const ScaledProblem& problem, const Answer& answer, Settings& settings) {
  if (settings.published && answer.matrix.empty()) {
    const arma::vec identity = pack_symmetric(arma::eye(problem.n, problem.n));
    return {identity, identity, arma::zeros(identity.n_elem)};
  }
  const FirstGuess guess = first_guess(problem, answer);
  settings.penalty = (settings.method == Method::admm ? 2.0 : 1.0) * guess.penalty;
  return {guess.matrix, guess.matrix,
          2.0 * (problem.cone_weight * (guess.matrix - problem.target) - guess.multiplier)};
}

/// The paper's rule, in the Frobenius norm of each block.
bool has_settled(Splitting& splitting, View change, double tolerance) {
  const PointView delta = splitting.parts(change);
  return std::max({norm(delta.x), norm(delta.y), norm(delta.lambda)}) < tolerance;
}

}  // namespace

std::optional<Status> run_named_method(const Model& model, const FixedBlocks& blocks,
                                       Settings settings, Run& run, Answer& answer,
                                       BestBound& bound) {
  auto setup = run.time(Phase::setup);
  const ScaledProblem problem(model, !settings.published, answer);
  Point start = starting_point(problem, answer, settings);
  FlooredCone cone(problem, model.floor, blocks.null_vectors);
  if (!settings.published && answer.matrix.empty()) cone.set_allowed_error(1e-3 * norm(start.x));
  BoundProblem two_blocks(two_block_problem(problem, cone));
  Kept kept;
  Splitting splitting(two_blocks, settings, kept);
  const std::unique_ptr<TwoBlockMethod> method = make_method(splitting, run);
  arma::vec w = method->start({start.x, start.y, start.lambda});
  start = {};
  splitting.begin(run.iterations());
  Referee referee(model, problem, cone, blocks.room, run, answer, bound);
  setup.stop();

  const auto candidate = [&] {
    return Candidate{splitting.x(), splitting.y(),
                     0.5 * splitting.x_prediction->metric()[0] + problem.cone_weight};
  };
  run.offer_point([&] { return referee.copy(candidate()); });
  const Judge by_the_paper = [&]() -> std::optional<Status> {
    return referee.judge_published(candidate(),
                                   has_settled(splitting, method->change(w), run.tolerance()));
  };
  const Judge by_proof = [&] { return referee.judge(candidate()); };
  const Status status = iterate(*method, w, settings.published ? 0 : Anderson::max_memory,
                                settings.published ? by_the_paper : by_proof, run);
  if (!answer.valid && status != Status::infeasible) answer = referee.copy(candidate());
  return referee.wants_restart() ? run.limit_reached() : status;
}

}  // namespace svip::detail::calibration
