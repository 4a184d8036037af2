#include "svip/precision.hpp"

#include "tests/support/testing.hpp"

namespace svip::testing {
namespace {

arma::mat penalties_of(const GraphicalLasso& problem) {
  const auto* given = std::get_if<arma::mat>(&problem.l1);
  arma::mat A = given != nullptr ? *given : problem.covariance;
  if (given == nullptr) A.fill(std::get<double>(problem.l1));
  A.diag().zeros();
  return A;
}

/// <S, K> + the penalty.
double lasso_terms(const GraphicalLasso& problem, const arma::mat& K) {
  const arma::mat A = penalties_of(problem);
  double sum = 0.0;
  for (arma::uword k = 0; k < K.n_elem; ++k) {
    if (K[k] != 0.0) sum += problem.covariance[k] * K[k] + A[k] * std::abs(K[k]);
  }
  return sum;
}

arma::mat units_of(const GraphicalLasso& problem) {
  const arma::vec deviations = arma::sqrt(problem.covariance.diag());
  return deviations * deviations.t();
}

double log_det_of(const arma::mat& definite) {
  return 2.0 * arma::accu(arma::log(arma::mat(arma::chol(definite)).diag()));
}

/// What every result with a valid matrix promises.
void check_bounds(const GraphicalLasso& problem, const PrecisionResult& result) {
  const arma::mat& K = result.matrix;
  const auto n = static_cast<double>(K.n_rows);
  BOOST_TEST_REQUIRE(result.valid);
  BOOST_TEST(difference(K, K.t()) == 0.0);
  const double objective = lasso_terms(problem, K) - log_det_of(K);
  BOOST_TEST(std::abs(result.objective.value_or(inf) - objective) < 1e-8);
  BOOST_TEST(std::abs(result.lower_bound - n - log_det_of(result.covariance)) < 1e-8);
  const arma::mat outside =
      arma::abs(result.covariance - problem.covariance) - penalties_of(problem);
  BOOST_TEST(arma::mat(outside / units_of(problem)).max() < 1e-14);
  BOOST_TEST(std::abs(result.residuals.gap.value_or(inf) - objective + result.lower_bound) < 1e-8);
}

/// Solves, and checks the optimality conditions and the gap from K alone.
PrecisionResult proved_precision(const GraphicalLasso& problem, const Options& options = {},
                                 const PrecisionPoint& start = {}) {
  PrecisionResult result = precision(problem, options, start);
  BOOST_TEST_REQUIRE(result.status == Status::solved, result.message);
  check_bounds(problem, result);
  const arma::mat units = units_of(problem);
  const arma::mat K = result.matrix % units;
  const arma::mat A = penalties_of(problem) / units;
  arma::mat W = problem.covariance / units;
  const arma::mat offset = arma::inv_sympd(K) - W;
  double worst = 0.0;
  for (arma::uword k = 0; k < K.n_elem; ++k) {
    worst = std::max(worst, K[k] == 0.0 ? std::abs(offset[k]) - A[k]
                                        : std::abs(offset[k] - std::copysign(A[k], K[k])));
    W[k] += std::clamp(offset[k], -A[k], A[k]);
  }
  BOOST_TEST(worst <= options.tolerance);
  const double excess = lasso_terms(problem, result.matrix) - static_cast<double>(K.n_rows);
  BOOST_TEST(std::abs(excess) <= options.tolerance);
  BOOST_TEST(excess - log_det_of(K) - log_det_of(W) <= options.tolerance);
  return result;
}

void check_no_minimum(const GraphicalLasso& problem, const std::vector<std::string>& words,
                      const Options& options = {}) {
  const PrecisionResult result = precision(problem, options);
  BOOST_TEST_REQUIRE(result.status == Status::unbounded);
  BOOST_TEST(!result.valid);
  BOOST_TEST(mentions(result.message, words));
  const arma::mat D = result.matrix % units_of(problem);
  BOOST_TEST(std::abs(arma::trace(D) - 1.0) < 1e-12);
  BOOST_TEST(arma::eig_sym(D).min() > -1e-14);
  BOOST_TEST(lasso_terms(problem, result.matrix) <= 1e-9);
}

/// The sample correlations of returns with a strong common factor and two weak ones.
arma::mat factor_correlations(arma::uword n, arma::uword observations, std::uint64_t seed) {
  Random random(seed);
  arma::mat loadings = 0.5 * normals(random, 3, n);
  loadings.row(0) += 1.5;
  const arma::mat common = normals(random, observations, 3) * loadings;
  return arma::symmatl(arma::cor(common + normals(random, observations, n)));
}

/// A problem whose answer is K: W = K^-1 is on a bound where K is not zero, and inside elsewhere.
GraphicalLasso planted_for(const arma::mat& K, double penalty, Random& random) {
  arma::mat signs = 0.9 * uniforms(random, -1.0, 1.0, K.n_rows, K.n_rows);
  for (arma::uword k = 0; k < K.n_elem; ++k) {
    if (K[k] != 0.0) signs[k] = std::copysign(1.0, K[k]);
  }
  signs.diag().zeros();
  return {arma::symmatl(arma::inv_sympd(K) - penalty * signs), penalty};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(precision_suite)

BOOST_AUTO_TEST_CASE(a_pair_shrinks_by_the_penalty_and_a_single_variable_is_inverted) {
  const arma::mat S{{1.0, 0.1, 0.7}, {0.1, 4.0, -0.2}, {0.7, -0.2, 1.0}};
  const arma::mat K{{4.0 / 3, 0.0, -2.0 / 3}, {0.0, 0.25, 0.0}, {-2.0 / 3, 0.0, 4.0 / 3}};
  for (const Method method : all_methods) {
    const PrecisionResult result = proved_precision({S, 0.2}, {.method = method});
    BOOST_TEST(difference(result.matrix, K) < 1e-5);
    BOOST_TEST(result.components == 2U);
  }
  BOOST_TEST(proved_precision({S, inf}).components == 3U);
  BOOST_TEST(proved_precision({arma::mat(1, 1, arma::fill::value(4.0))}).matrix[0] == 0.25);
  BOOST_TEST(difference(proved_precision({S}).matrix, arma::inv(S)) < 1e-12);
}

BOOST_AUTO_TEST_CASE(every_method_finds_a_planted_graph_with_its_exact_zeros) {
  Random random(3);
  arma::mat K = arma::eye(14, 14);
  for (const int step : {-3, -1, 1, 3}) K.diag(step).fill(std::abs(step) == 1 ? -0.3 : 0.15);
  const GraphicalLasso problem = planted_for(K, 0.05, random);
  std::vector<Options> choices{{.published = true}, {.tolerance = 1e-11}};
  for (const Method method : named_methods) choices.push_back({.method = method});
  for (const Options& options : choices) {
    const PrecisionResult result = proved_precision(problem, options);
    BOOST_TEST(difference(result.matrix, K) < 10 * options.tolerance);
    BOOST_TEST(difference(arma::sign(result.matrix), arma::sign(K)) == 0.0);
    if (options.method != Method::automatic) BOOST_TEST(result.method == to_string(options.method));
  }
}

BOOST_AUTO_TEST_CASE(strong_factors_and_few_observations_are_solved_in_any_units) {
  Random random(4);
  for (const arma::uword observations : {8, 200}) {
    for (const double penalty : {0.5, 0.1, 0.002}) {
      const GraphicalLasso plain{factor_correlations(30, observations, 1), penalty};
      const PrecisionResult expected = proved_precision(plain);
      const arma::vec mixed = arma::exp10(uniforms(random, -8.0, 8.0, 30));
      for (const arma::vec& scales :
           {arma::vec(30, arma::fill::value(1e6)), arma::vec(30, arma::fill::value(1e-6)), mixed}) {
        const arma::mat units = scales * scales.t();
        const PrecisionResult result =
            proved_precision({plain.covariance % units, arma::mat(penalty * units)});
        BOOST_TEST(result.iterations <= 1.25 * expected.iterations + 2);
        BOOST_TEST(difference(result.matrix % units, expected.matrix) < 1e-6);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(zero_and_infinite_penalties_select_a_graph) {
  // On a chain, W keeps the neighbours' correlations, and the others are their products.
  const arma::mat S = factor_correlations(12, 5, 2);
  arma::mat A(12, 12, arma::fill::value(inf));
  A.diag(1).zeros();
  A.diag(-1).zeros();
  for (const Method method : {Method::automatic, Method::descent}) {
    const PrecisionResult result = proved_precision({S, A}, {.method = method});
    BOOST_TEST(std::abs(result.covariance(0, 3) - S(0, 1) * S(1, 2) * S(2, 3)) < 1e-5);
    BOOST_TEST(arma::accu(result.matrix != 0.0) == 34U);
  }
  A.replace(inf, 0.05);
  proved_precision({S, A});
}

BOOST_AUTO_TEST_CASE(many_components_share_the_gap_and_the_threads) {
  const arma::mat S = arma::kron(factor_correlations(30, 20, 5), arma::eye(25, 25));
  const PrecisionResult result = precision({S, 0.1}, {.threads = 2});
  BOOST_TEST(result.status == Status::solved);
  BOOST_TEST(result.components == 25U);
  check_bounds({S, 0.1}, result);
  BOOST_TEST(*result.objective - result.lower_bound <= 1e-6);
}

BOOST_AUTO_TEST_CASE(an_indefinite_covariance_has_a_minimum_only_with_enough_penalty) {
  // The box's best least eigenvalue is 1 - 2 (0.8 - A), which is positive from A = 0.3.
  const arma::mat S{{1.0, 0.8, 0.8}, {0.8, 1.0, -0.8}, {0.8, -0.8, 1.0}};
  BOOST_TEST(std::abs(proved_precision({S, 0.301}).covariance(1, 2) + 0.499) < 1e-6);
  check_no_minimum({S, 0.299}, {"indefinite", "1, 2, 3", "`l1`"});
  check_no_minimum({S, 0.3}, {"indefinite"}, {.method = Method::descent});

  // Noise of at most 0.3 can be undone, so there is a minimum; 0.05 is far too little.
  Random random(6);
  arma::mat noise = arma::symmatl(uniforms(random, -0.3, 0.3, 30, 30));
  noise.diag().zeros();
  const arma::mat noisy = factor_correlations(30, 40, 6) + noise;
  proved_precision({noisy, 0.3});
  check_no_minimum({noisy, 0.02}, {"indefinite"});
  // Near the edge, either answer needs the full search, and must come with its proof.
  double low = 0.02;
  double high = 0.3;
  for (int halving = 0; halving < 7; ++halving) {
    const GraphicalLasso problem{noisy, 0.5 * (low + high)};
    const bool is_unbounded = precision(problem).status == Status::unbounded;
    is_unbounded ? check_no_minimum(problem, {"indefinite"}) : void(proved_precision(problem));
    (is_unbounded ? low : high) = 0.5 * (low + high);
  }
}

BOOST_AUTO_TEST_CASE(a_singular_block_without_penalty_has_no_minimum) {
  check_no_minimum({1e-9 * factor_correlations(20, 10, 7)}, {"singular", " more"});
  const arma::uvec twice{0, 1, 2, 3, 1};
  const arma::mat S = factor_correlations(4, 30, 7)(twice, twice);
  arma::mat A(5, 5, arma::fill::value(0.1));
  proved_precision({S, A});
  A(1, 4) = A(4, 1) = 0.0;
  check_no_minimum({S, A, {"a", "b", "c", "d", "e"}}, {"singular in variables 2 (b), 5 (e),"});
  A = arma::mat(20, 20, arma::fill::value(0.1));
  A.submat(0, 0, 5, 5).zeros();
  check_no_minimum({factor_correlations(20, 6, 7), A}, {"singular"});
}

BOOST_AUTO_TEST_CASE(a_stopped_solve_is_valid_and_can_be_resumed) {
  const GraphicalLasso problem{1e4 * factor_correlations(40, 15, 8), 300.0};
  const PrecisionResult cold = proved_precision(problem);
  for (const Method method : {Method::automatic, Method::descent}) {
    const PrecisionResult early = precision(problem, {.method = method, .max_iterations = 1});
    BOOST_TEST(early.status == Status::iteration_limit);
    check_bounds(problem, early);
  }
  const PrecisionResult late = precision(problem, {.time_limit = std::chrono::nanoseconds(1)});
  BOOST_TEST(late.status == Status::time_limit);
  check_bounds(problem, late);

  PrecisionPoint saved;
  const auto save_and_stop = [&](const Progress& progress) {
    saved = std::any_cast<PrecisionPoint>(progress.current());
    return progress.iteration < cold.iterations / 2;
  };
  const PrecisionResult stopped = precision(problem, {.on_progress = save_and_stop});
  BOOST_TEST(stopped.status == Status::interrupted);
  check_bounds(problem, stopped);
  BOOST_TEST(proved_precision(problem, {}, saved).iterations < cold.iterations);
  BOOST_TEST(proved_precision(problem, {}, cold).iterations == 0);
  BOOST_TEST(proved_precision(problem, {}, {cold.matrix}).iterations == 0);
  BOOST_TEST(proved_precision({problem.covariance, 299.0}, {}, cold).iterations < cold.iterations);

  Random random(8);
  for (const double size : {0.0, 1e-4, 1e20}) {
    const arma::mat junk = size * normals(random, 40, 40);
    proved_precision(problem, {}, {junk * junk.t(), junk});
  }
  const PrecisionResult stalled = precision(problem, {.tolerance = 1e-18});
  BOOST_TEST(mentions(stalled.message, {"out of reach"}));
  check_bounds(problem, stalled);
}

BOOST_AUTO_TEST_CASE(bad_input_is_named) {
  const auto refuses = [](const GraphicalLasso& problem, const std::string& field,
                          const std::vector<std::string>& words, const PrecisionPoint& start = {}) {
    const InputError::Details details = refusal_of([&] { (void)precision(problem, {}, start); });
    BOOST_TEST(details.field == field);
    BOOST_TEST(mentions(details.reason, words));
  };
  const arma::mat S{{1.0, 0.5}, {0.5, 1.0}};
  const double nan = std::nan("");
  refuses({{{1.0, 0.0}, {0.0, 0.0}}, 0.1, {"a", "b"}}, "covariance", {"2 (b) is constant"});
  refuses({{{-1.0, 0.0}, {0.0, 1.0}}}, "covariance", {"variable 1 is -1"});
  refuses({{{1.0, nan}, {0.0, 1.0}}, 0.1, {"a", "b"}}, "covariance", {"row 1 (a), column 2 (b)"});
  refuses({{{1.0, 0.0}, {inf, 1.0}}}, "covariance", {"row 2, column 1 is inf"});
  refuses({arma::ones(2, 3)}, "covariance", {"2 x 3"});
  refuses({}, "covariance", {"empty"});
  refuses({S, 0.1, {"a"}}, "labels", {"2 variables"});
  refuses({S, -0.1}, "l1", {"-0.1"});
  refuses({S, nan}, "l1", {"nan"});
  refuses({S, arma::mat(-S)}, "l1", {"row 2, column 1 is -0.5"});
  refuses({S, arma::mat(3, 3)}, "l1", {"3 x 3"});
  refuses({S}, "start.matrix", {"3 x 3"}, {arma::eye(3, 3)});
  refuses({S}, "start.covariance", {"not finite"}, {S, nan * S});

  const PrecisionResult averaged =
      precision({{{1.0, 0.8}, {0.6, 1.0}}, arma::mat{{nan, 0.1}, {0.3, -1.0}}});
  BOOST_TEST(std::abs(averaged.covariance(0, 1) - 0.5) < 1e-12);
  BOOST_TEST_REQUIRE(averaged.warnings.size() == 2U);
  BOOST_TEST(mentions(averaged.warnings[1], {"penalty is not symmetric", "0.1 against 0.3"}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace svip::testing
