// The paper's statement: X in the cone, Y in the box, X - Y = 0, and with unit weights f(X) = X - C
// and g(Y) = Y - C. That is twice our objective, so the multipliers are twice ours.
#include "linalg/packed.hpp"
#include "methods/splitting_stage.hpp"
#include "models/calibration/first_guess.hpp"
#include "models/calibration/referee.hpp"
#include "models/calibration/routes.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

/// The constraint is multiplied by `scale`.
Problem two_block_problem(const ScaledProblem& problem, std::function<void(arma::vec&)> onto_cone,
                          double scale) {
  const std::size_t size = packed_size(problem.layout);
  const double cone_slope = 2.0 * problem.cone_weight;
  const arma::vec box_slope = 2.0 * problem.weight2 - cone_slope;
  return {.x = {size, Operator::affine(cone_slope, -cone_slope * problem.target),
                Set::from_projection(std::move(onto_cone))},
          .y = {size, Operator::affine(LinearMap::diagonal(box_slope), -box_slope % problem.target),
                Set::box(problem.lower, problem.upper)},
          .A = scale,
          .B = -scale,
          .b = arma::zeros(size)};
}

/// The start, and the penalty that suits it.
Point starting_point(const ScaledProblem& problem, const Estimate& start, const Options& options,
                     FlooredCone& cone, double& penalty) {
  if (options.published && start.matrix.empty()) {
    arma::vec identity(packed_size(problem.layout), arma::fill::zeros);
    for_columns_in_order(problem.layout,
                         [&](std::size_t j) { identity[packed_column(problem.layout, j)] = 1.0; });
    return {identity, identity, arma::zeros(identity.n_elem)};
  }
  const FirstGuess guess = first_guess(problem, start, cone);
  // Twice ours; but blocks that move at once do better with a quarter less.
  const bool is_admm = make_settings(options, {1, 1, 1}, Method::admm).method == Method::admm;
  penalty = (is_admm ? 2.0 : 1.5) * guess.penalty;
  return {guess.matrix, guess.matrix,
          2.0 * (problem.cone_weight * (guess.matrix - problem.target) - guess.multiplier)};
}

/// The paper's rule, in the Frobenius norm of each block.
bool has_settled(View change, double tolerance) {
  const std::size_t size = change.size() / 3;
  return std::max({norm(change.first(size)), norm(change.subspan(size, size)),
                   norm(change.last(size))}) < tolerance;
}

}  // namespace

Finding run_named_method(const Model& model, const FixedBlocks& blocks, const Options& options,
                         Estimate start, Run& run, BestBound& bound) {
  if (const std::size_t processes = model.layout.team().size(); processes > model.n) {
    reject(in_field("method"), "a named method needs a variable for each of the {} processes",
           processes);
  }
  const SpreadVectors spread(model.layout.team());
  auto setup = run.time(Phase::setup);
  const ScaledProblem problem(model, !options.published, start);
  FlooredCone cone(problem, model.floor, blocks.null_vectors);
  double penalty = 1.0;
  Point first = starting_point(problem, start, options, cone, penalty);
  const bool is_cold = start.matrix.empty();
  start = {};
  if (!options.published && is_cold) cone.set_allowed_error(1e-3 * norm(first.x));
  // With the penalty inside the constraint, the metric is even, and need not be stored. Given
  // parameters belong to the paper's statement.
  const Parameters& given = options.parameters;
  const double scale =
      options.published || given.H || given.R || given.S ? 1.0 : std::sqrt(penalty);
  first.lambda /= scale;
  Options tuned = options;
  // Where both blocks are free they swing against the multiplier, the less for a shorter step.
  if (options.method == Method::descent && !options.published)
    tuned.parameters.tau = given.tau.value_or(0.75);
  std::function<double()> multiplier_scale;
  bool is_first_projection = true;
  const auto onto_cone = [&](arma::vec& u) {
    // Its argument is the first guess's X - Z / scale, which has been decomposed.
    if (std::exchange(is_first_projection, false)) cone.scale_normal(1.0 / multiplier_scale());
    cone.project(u, u);
  };
  BoundProblem two_blocks(two_block_problem(problem, onto_cone, scale));
  Kept kept;
  SplittingStage splitting(two_blocks, tuned, kept,
                           {.penalty = penalty / square(scale), .has_dear_iterations = true});
  multiplier_scale = [&] {
    return 0.5 * splitting.x_prediction().metric()[0] + problem.cone_weight;
  };
  Referee referee(model, problem, cone, blocks.room, run, bound);
  setup.stop();

  const auto candidate = [&] {
    const PointView point = splitting.candidate();
    return Candidate{point.x, point.y, multiplier_scale()};
  };
  run.offer_point([&] { return referee.estimate(candidate()); });
  const Judge by_the_paper = [&]() -> Outcome {
    return referee.judge_published(candidate(), has_settled(splitting.change(), run.tolerance()));
  };
  const Judge by_proof = [&] { return referee.judge(candidate()); };
  splitting.run(std::move(first), options.published ? by_the_paper : by_proof, run);
  return referee.finding(candidate());
}

}  // namespace svip::detail::calibration
