#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(verdicts_suite)

constexpr std::array unit_changes{1e-8, 1.0, 1e8};

void expect_solution(const Problem& problem, const arma::vec& x, const Options& options = {}) {
  const Result result = solve(problem, options);
  BOOST_TEST(result.status == Status::solved);
  BOOST_TEST(difference(result.x, x) <= 1e-4 * arma::abs(x).max());
}

BOOST_AUTO_TEST_CASE(a_huge_entry_excuses_no_other_row) {
  for (const Method method : all_methods) {
    // 50 units go by the route that costs 2; the third variable is their price.
    const arma::mat routes{{0, 0, -1}, {0, 0, -1}, {1, 1, 0}};
    expect_solution({.x = {3, Operator::affine(routes, {2, 1e9, -50}), Set::nonnegative()}},
                    {50, 0, 2}, {.method = method});
    // The second variable stays at 0, so 4 x = 6.
    const arma::mat M{{4, 1}, {1, 3}};
    expect_solution({.x = {2, Operator::affine(M, {-6, 1e10}), Set::nonnegative()}}, {1.5, 0},
                    {.method = method});
    // The marginal costs 2 x and 1 + x are equal where x sums to 2.
    expect_solution(
        {.x = {3, Operator::affine(LinearMap::diagonal({2, 1, 1}), {0, 1, 1e10}), Set::simplex(2)}},
        {1, 1, 0}, {.method = method});
  }
}

BOOST_AUTO_TEST_CASE(a_small_market_is_served_as_exactly_as_a_large_one) {
  // Two sources and two markets; the cheaper source runs out, and prefers the small market.
  const arma::mat A{{1, 1, 0, 0}, {0, 0, 1, 1}, {1, 0, 1, 0}};
  const arma::vec b{1e6, 1, 4e5};
  const arma::vec cost{1, 2, 1, 3};
  const Result blocks = solve({{4, Operator::affine(0.0, cost), Set::nonnegative()},
                               {1, {}, Set::nonnegative()},
                               A,
                               arma::vec{0, 0, 1},
                               b});
  const QuadraticResult program = solve(QuadraticProgram{
      .q = cost, .A = arma::sp_mat(A), .l = {1e6, 1, -inf}, .u = b, .lower = arma::zeros(4)});
  BOOST_TEST(blocks.status == Status::solved);
  BOOST_TEST(program.status == Status::solved);
  BOOST_TEST(difference(blocks.x.tail(2), arma::vec{1, 0}) < 1e-4);
  BOOST_TEST(difference(program.x.tail(2), arma::vec{1, 0}) < 1e-4);
}

BOOST_AUTO_TEST_CASE(maps_known_by_their_action_are_solved_in_any_units) {
  const arma::mat M{{2, 1}, {-1, 2}};
  for (const double force : unit_changes) {
    for (const double size : unit_changes) {
      BOOST_TEST_CONTEXT("force " << force << ", size " << size) {
        const auto cubic = [=](const arma::vec& u, arma::vec& out) {
          out = force * (arma::pow(u / size, 3) - arma::vec{8, -1});
        };
        expect_solution({.x = {2, Operator::from_values(cubic), Set::nonnegative()}},
                        {2 * size, 0});
        // The gradient of |u|^2 / 2, on the line u_1 + 2 u_2 = 5.
        const auto spring = [=](const arma::vec& u, arma::vec& out) { out = force / size * u; };
        expect_solution(
            {.x = {2, Operator::from_values(spring)}, .A = arma::mat{{1, 2}}, .b = {5 * size}},
            {size, 2 * size});
        const auto pull = [=](double step, arma::vec& u) {
          u = (u + 3.0 * step * force) / (1.0 + step * force / size);
        };
        expect_solution({.x = {1, Operator::from_resolvent(pull)}}, {3 * size});
        const LinearMap product = LinearMap::matrix_free(
            2, 2, [=](const arma::vec& u, arma::vec& out) { out = force / size * M * u; },
            [=](const arma::vec& u, arma::vec& out) { out = force / size * M.t() * u; });
        expect_solution({.x = {2, Operator::affine(product, {-4 * force, -3 * force})}},
                        {size, 2 * size});
        // Both links have the delay 5 when they carry 2 and 1.
        const arma::vec scale = force / (size * size) * arma::vec{1, 3};
        expect_solution(
            {.x = {2, Operator::power(scale, 2.0, {force, 2 * force}), Set::simplex(3 * size)}},
            {2 * size, size});
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(programs_in_small_units_have_the_same_answers) {
  for (const double unit : {1e-12, 1e-6, 1e6}) {
    // Uncorrelated assets get weights in inverse proportion to their variances.
    const QuadraticProgram portfolio{.P = arma::sp_mat(arma::diagmat(unit * arma::vec{1, 2, 4})),
                                     .q = arma::zeros(3),
                                     .A = arma::sp_mat(arma::ones(1, 3)),
                                     .l = {7},
                                     .u = {7},
                                     .lower = arma::zeros(3)};
    // The eigenvalues of [[3, 2], [2, 3]] are 1 and 5.
    const SemidefiniteProgram eigenvalue{.c = {unit},
                                         .blocks = {{2}},
                                         .entries = {{0, 0, 0, 0, 3 * unit},
                                                     {0, 0, 0, 1, 2 * unit},
                                                     {0, 0, 1, 1, 3 * unit},
                                                     {1, 0, 0, 0, 1},
                                                     {1, 0, 1, 1, 1}}};
    for (const Method method : {Method::automatic, Method::descent, Method::admm}) {
      const QuadraticResult weights = solve(portfolio, {.method = method});
      verify(portfolio, weights, Status::solved);
      BOOST_TEST(difference(weights.x, arma::vec{4, 2, 1}) < 1e-4);
      const SemidefiniteResult top = solve(eigenvalue, {.method = method});
      BOOST_TEST(top.status == Status::solved);
      BOOST_TEST(std::abs(top.x[0] / unit - 5.0) < 1e-4);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_large_entry_that_cancels_leaves_the_small_ones_right) {
  // Both routes carry a toll of 1e6, and the first is cheaper by 1.
  const QuadraticResult tolls = solve(QuadraticProgram{.q = {1e6, 1e6 + 1},
                                                       .A = arma::sp_mat(arma::ones(1, 2)),
                                                       .l = {1},
                                                       .u = {1},
                                                       .lower = {0, 0}});
  BOOST_TEST(difference(tolls.x, arma::vec{1, 0}) < 1e-4);
  // The marginal costs x, 3 x and 3 x are equal where x sums to 5.
  expect_solution(
      {.x = {3, Operator::affine(LinearMap::diagonal({1, 3, 3}), 1e7), Set::simplex(5)}},
      {3, 1, 1});
  // A force of 1e9 presses on the edge u_1 + u_2 = 2, where u_1 + u_2 = 5 u_2 - u_1.
  const arma::mat M{{1, 1, 0}, {-1, 5, 0}, {0, 0, 1}};
  expect_solution({.x = {3, Operator::affine(M, {-1e9, -1e9, -1}), Set::half_space({1, 1, 0}, 2)}},
                  {4.0 / 3, 2.0 / 3, 1});
}

BOOST_AUTO_TEST_CASE(rounding_noise_in_the_data_sets_no_scale) {
  const arma::mat M{{3, 1}, {1, 1}};
  expect_solution({{2, Operator::affine(M, {-2, 0})}, {2}, 1.0, -1.0, {1e-17, 1e-17}}, {1, -1});
  // Without its noise, it is x_1 + x_2 <= 1 and x_2 >= 1 / 4.
  const QuadraticResult result =
      solve(QuadraticProgram{.q = {-2, -1, -1},
                             .A = arma::sp_mat(arma::mat{{1, 1, 3e-18}, {-7e-18, 1, 5e-18}}),
                             .l = {-inf, 0.25},
                             .u = {1, inf},
                             .upper = {inf, inf, 2}});
  BOOST_TEST(result.status == Status::solved);
  BOOST_TEST(difference(result.x, arma::vec{0.75, 0.25, 2}) < 1e-5);
}

BOOST_AUTO_TEST_CASE(parts_of_one_block_are_judged_apart) {
  // Rows 1 and 3 ask for x_1 x_2 >= 1, and row 2 for x_3 >= 1.
  const SemidefiniteProgram program{
      .c = {1, 9, 1e9},
      .blocks = {{3}},
      .entries = {
          {1, 0, 0, 0, 1}, {2, 0, 2, 2, 1}, {0, 0, 0, 2, -1}, {3, 0, 1, 1, 1}, {0, 0, 1, 1, 1}}};
  const SemidefiniteResult result = solve(program);
  verify(program, result, Status::solved);
  BOOST_TEST(difference(result.x, arma::vec{3, 1.0 / 3, 1}) < 1e-4);
  BOOST_TEST(difference(solve(program, {}, result).x, result.x) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_saddle_is_not_convex_in_any_units) {
  const arma::vec units{1e4, 1e-4};
  const arma::mat P = arma::mat{{1, 2}, {2, 1}} % (units * units.t());
  BOOST_TEST(rejects(
      [&] {
        static_cast<void>(solve(QuadraticProgram{.P = arma::sp_mat(P), .q = {0, 0}}));
      },
      {"not convex"}));
}

BOOST_AUTO_TEST_CASE(the_published_rule_does_not_accept_a_wrong_point) {
  // The paper's steps are about 1e-9 here, and so pass its own test at once.
  const Problem tiny{.x = {2, Operator::affine(1e-9, {-1e-9, -2e-9}), Set::nonnegative()}};
  for (const Method method : named_methods) {
    const Result result = solve(
        tiny,
        {.method = method, .published = true, .max_iterations = 200, .parameters = {.R = 0.5}});
    BOOST_TEST(result.status == Status::iteration_limit);
  }
}

/// For M x + q on x >= 0 with A x = b, the direction d must have d_x >= 0, A d_x = 0,
/// M' d_x + A' d_lambda <= 0 and q' d_x - b' d_lambda < 0.
void expect_proof(const arma::mat& M, const arma::vec& q, const arma::mat& A, const arma::vec& b) {
  for (const Method method : all_methods) {
    const Result result =
        solve({.x = {q.n_elem, Operator::affine(M, q), Set::nonnegative()}, .A = A, .b = b},
              {.method = method});
    BOOST_TEST_REQUIRE(result.status == Status::infeasible);
    const Point& d = result.certificate;
    const double gain = arma::dot(b, d.lambda) - arma::dot(q, d.x);
    BOOST_TEST(gain > 0.0);
    BOOST_TEST(d.x.min() >= 0.0);
    BOOST_TEST(arma::norm(A * d.x) <= 1e-7 * gain);
    BOOST_TEST(arma::vec(M.t() * d.x + A.t() * d.lambda).max() <= 1e-7 * gain);
    BOOST_TEST(!result.objective.has_value());
  }
}

BOOST_AUTO_TEST_CASE(affine_problems_without_a_solution_get_a_proof) {
  // The second force, -2 x_1 - 3, is negative on the whole orthant.
  expect_proof({{0, 2}, {-2, 0}}, {1, -3}, arma::mat(0, 2), {});
  // The rows ask for x_1 = 3 and x_2 = -1.
  expect_proof({{2, 1}, {0, 1}}, {1, 1}, {{1, 1}, {1, -1}}, {2, 4});
  // The cost falls along x_1 = x_2.
  expect_proof({{1, -1}, {-1, 1}}, {1, -2}, arma::mat{{1, -1}}, {1});
}

BOOST_AUTO_TEST_CASE(large_data_beside_a_contradiction_does_not_hide_it) {
  // The two forces sum to -4 everywhere.
  const arma::mat M{{1, -1}, {-1, 1}};
  BOOST_TEST(
      solve({.x = {2, Operator::affine(M, {-2e5 - 2, 2e5 - 2}), Set::nonnegative()}}).status ==
      Status::infeasible);
  // The rows ask for 0.1 x_1 + 0.7 x_2 to be both 1 and 2.
  const arma::mat A{{0.1, 0.7}, {0.3, 2.1}};
  const QuadraticProgram wide{.q = {1, 1},
                              .A = arma::sp_mat(A),
                              .l = {1, 6},
                              .u = {1, 6},
                              .lower = {-1e10, -1e10},
                              .upper = {1e10, 1e10}};
  verify(wide, solve(wide), Status::infeasible);
  BOOST_TEST(
      solve({.x = {2, Operator::affine(1.0), Set::box(-1e10, 1e10)}, .A = A, .b = {1, 6}}).status ==
      Status::infeasible);
  // The ball reaches only 2 in the second coordinate.
  const Problem apart{
      {2, {}, Set::ball(2, {1e7, 0})}, {2, {}, Set::box({-inf, 3}, inf)}, 1.0, -1.0, {0, 0}};
  BOOST_TEST(solve(apart).status == Status::infeasible);
}

BOOST_AUTO_TEST_CASE(cones_and_bounded_sets_get_proofs_too) {
  // The cost t + 2 v falls along (1, -1).
  const Result ray = solve({.x = {2, Operator::affine(0.0, {1, 2}), Set::second_order_cone()}});
  BOOST_TEST_REQUIRE(ray.status == Status::infeasible);
  const arma::vec& d = ray.certificate.x;
  BOOST_TEST(d[0] >= std::abs(d[1]) * (1.0 - 1e-15));
  BOOST_TEST(d[0] + 2.0 * d[1] < 0.0);

  // Every entry of [[1, 2], [2, 1]] is given; -lambda must be in the cone, and at an obtuse angle
  // to it.
  const arma::mat fixed{{1, 2}, {2, 1}};
  const Result matrix =
      solve({.x = {3, {}, Set::psd_cone()}, .A = 1.0, .b = pack_symmetric(fixed)});
  BOOST_TEST_REQUIRE(matrix.status == Status::infeasible);
  const arma::mat proof = unpack_symmetric(-matrix.certificate.lambda);
  BOOST_TEST(arma::eig_sym(proof).min() >= 1e-7 * arma::dot(proof, fixed));
  BOOST_TEST(arma::dot(proof, fixed) < 0.0);

  // x_1 + 2 x_2 is at most 2, sqrt(5) and 2 on these, whatever the map.
  for (const Set& set : {Set::simplex(1), Set::ball(1), Set::half_space({1, 2}, 2)}) {
    const Problem problem{.x = {2, Operator::l1(), set}, .A = arma::mat{{1, 2}}, .b = {2.25}};
    const Result result = solve(problem);
    BOOST_TEST_REQUIRE(result.status == Status::infeasible);
    BOOST_TEST(result.certificate.lambda[0] > 0.0);
  }
}

BOOST_AUTO_TEST_CASE(a_far_solution_is_not_taken_for_none) {
  // The second force is 1e-7 x_2 - 1.
  const arma::mat M{{1, 0}, {0, 1e-7}};
  expect_solution({.x = {2, Operator::affine(M, {-1, -1}), Set::nonnegative()}}, {1, 1e7});
  expect_solution({.x = {1, Operator::affine(0.0, -1.0), Set::box(0.0, 1e9)}}, {1e9});
}

BOOST_AUTO_TEST_CASE(other_divergence_ends_at_a_limit_and_says_so) {
  const auto fading = [](const arma::vec& u, arma::vec& out) { out = -1.0 / (1.0 + u); };
  const std::vector<Problem> problems{
      // -3 x + 2 |x|.
      {{1, Operator::affine(0.0, -3.0)}, {1, Operator::l1(2.0)}, 1.0, -1.0, {0}},
      // Nothing holds back the last diagonal entry.
      {.x = {3, Operator::negative_log_det(1.0, {2, 0, 0})}},
      {.x = {1, Operator::from_values(fading), Set::nonnegative()}}};
  for (const Problem& problem : problems) {
    const Result result = solve(problem, {.max_iterations = 3000});
    BOOST_TEST(result.status == Status::iteration_limit);
    BOOST_TEST(mentions(result.message, {"diverge"}));
  }
}

BOOST_AUTO_TEST_CASE(a_tolerance_below_rounding_ends_early) {
  Random random(1);
  const arma::mat M = normals(random, 60, 30);
  const arma::vec x = uniforms(random, 0.5, 1.0, 30);
  // The misfit is orthogonal to the columns, so that no residual is exactly zero by luck.
  const arma::vec target = M * x + arma::null(M.t()).eval().col(0);
  const Options exacting{.tolerance = 1e-19};
  const Result result =
      solve({.x = {30, Operator::least_squares(M, target), Set::nonnegative()}}, exacting);
  const QuadraticResult program =
      solve(QuadraticProgram{.P = arma::sp_mat(M.t() * M), .q = -M.t() * target}, exacting);
  for (const Summary& summary : {Summary(result), Summary(program)}) {
    BOOST_TEST(summary.status == Status::iteration_limit);
    BOOST_TEST(summary.iterations < 2000);
    BOOST_TEST(mentions(summary.message, {"rounding"}));
  }
  BOOST_TEST(difference(result.x, x) < 1e-11);
  BOOST_TEST(difference(program.x, x) < 1e-11);
}

BOOST_AUTO_TEST_CASE(a_kept_solver_follows_a_change_of_units) {
  // The cheaper of two routes is full at 1, and the other takes the rest of 3.
  const auto routes = [](double cost) -> Problem {
    return {{2, Operator::affine(0.0, {cost, 2 * cost})},
            {3, {}, Set::box({0, 0, 3}, {1, inf, 3})},
            arma::mat{{1, 0}, {0, 1}, {1, 1}},
            -1.0,
            arma::zeros(3)};
  };
  Solver solver(routes(1.0), {.max_iterations = 2000});
  for (const double cost : {1.0, 1e-9, 1e9}) {
    solver.update(routes(cost));
    const Result result = solver.solve();
    BOOST_TEST(result.status == Status::solved);
    BOOST_TEST(difference(result.x, arma::vec{1, 2}) < 1e-4);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
