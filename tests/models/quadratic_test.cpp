#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(quadratic_suite)

arma::sp_mat sparse(const arma::mat& dense) {
  return arma::sp_mat(dense);
}

/// Active and slack rows and bounds around a chosen x, with multipliers to match.
QuadraticProgram planted_program(Random& random, arma::uword rank, arma::vec& x) {
  constexpr arma::uword n = 12;
  const arma::mat root = normals(random, n, rank);
  const arma::mat A = normals(random, 8, n);
  x = uniforms(random, 0.5, 1.5, n);
  x.head(6).zeros();
  const arma::vec y{1, -2, 0.5, 1, -1, -0.5, 0, 0};
  const arma::vec z = -arma::conv_to<arma::vec>::from(x == 0.0);
  return {.P = sparse(root * root.t()),
          .q = -root * root.t() * x - A.t() * y - z,
          .A = sparse(A),
          .l = A * x - arma::vec{0, 0, inf, 1, 0, 0, 1, inf},
          .u = A * x + arma::vec{0, 0, 0, 0, inf, 1, 1, inf},
          .lower = arma::zeros(n)};
}

BOOST_AUTO_TEST_CASE(every_method_solves_planted_programs) {
  Random random(1);
  for (const arma::uword rank : {0, 3, 12}) {
    arma::vec x;
    const QuadraticProgram program = planted_program(random, rank, x);
    for (const Method method : all_methods) {
      BOOST_TEST_CONTEXT("rank " << rank << ", " << to_string(method)) {
        const QuadraticResult result = solve(program, {.method = method});
        verify(program, result, Status::solved);
        BOOST_TEST(difference(result.x, x) < 1e-4);
      }
    }
    BOOST_TEST(solve(program, {}, solve(program)).iterations <= 10);
  }
}

BOOST_AUTO_TEST_CASE(verdicts_that_other_solvers_got_wrong) {
  const QuadraticProgram thin_gap{
      .q = {0}, .A = sparse(arma::ones(2, 1)), .l = {-inf, 1e-4}, .u = {0, inf}};
  const QuadraticProgram slab{.q = {1, 1},
                              .A = sparse(arma::ones(1, 2)),
                              .l = {2},
                              .u = {12},
                              .lower = {0, 0},
                              .maximise = true};
  const QuadraticProgram one_point{
      .q = {1, -3}, .A = sparse({{1, 1}, {1, -1}}), .l = {2, -inf}, .u = {inf, 5}, .upper = {1, 1}};
  const QuadraticProgram ray{
      .P = sparse({{1, 0}, {0, 0}}), .q = {1, -1}, .A = sparse(arma::mat{{1, -1}}), .u = {3}};
  // The objective could fall for ever, but there is no point to start from.
  const QuadraticProgram both{
      .q = {0, -1}, .A = sparse({{1, 0}, {1, 0}}), .l = {-inf, 1}, .u = {0, inf}};
  for (const Method method : all_methods) {
    BOOST_TEST_CONTEXT(to_string(method)) {
      verify(thin_gap, solve(thin_gap, {.method = method}), Status::infeasible);
      const QuadraticResult widest = solve(slab, {.method = method});
      verify(slab, widest, Status::solved);
      BOOST_TEST(std::abs(widest.objective.value_or(0) - 12.0) < 2e-5);
      const QuadraticResult only = solve(one_point, {.method = method});
      verify(one_point, only, Status::solved);
      BOOST_TEST(difference(only.x, arma::vec{1, 1}) < 1e-5);
      verify(ray, solve(ray, {.method = method}), Status::unbounded);
      verify(both, solve(both, {.method = method}), Status::infeasible);
    }
  }
}

BOOST_AUTO_TEST_CASE(huge_and_badly_scaled_data_are_not_infeasible) {
  // A lasso in (x, r, t): min |r|^2 / 2 + sum t, with M x - r = d and |x| <= t.
  Random random(2);
  const arma::mat M = normals(random, 20, 11) * arma::diagmat(arma::logspace(-4, 6, 11));
  const arma::vec d = normals(random, 20);
  const arma::mat I = arma::eye(11, 11);
  const arma::mat A = arma::join_cols(arma::join_rows(M, -arma::eye(20, 20), arma::zeros(20, 11)),
                                      arma::join_rows(I, arma::zeros(11, 20), I),
                                      arma::join_rows(-I, arma::zeros(11, 20), I));
  const QuadraticProgram lasso{
      .P = sparse(arma::diagmat(arma::join_cols(arma::zeros(11), arma::ones(20), arma::zeros(11)))),
      .q = arma::join_cols(arma::zeros(31), arma::ones(11)),
      .A = sparse(A),
      .l = arma::join_cols(d, arma::zeros(22)),
      .u = arma::join_cols(d, inf * arma::ones(22))};
  verify(lasso, solve(lasso), Status::solved);

  // Each variable is ten times the last, so the only solutions are huge.
  arma::mat chain = arma::eye(10, 10);
  chain.diag(-1).fill(-10.0);
  const QuadraticProgram growth{.q = arma::ones(10), .A = sparse(chain), .l = arma::eye(10, 1)};
  const QuadraticResult result = solve(growth);
  verify(growth, result, Status::solved);
  BOOST_TEST(std::abs(result.x[9] / 1e9 - 1.0) < 1e-5);
}

BOOST_AUTO_TEST_CASE(far_bounds_beside_a_repeated_row_do_no_harm) {
  // The second row repeats the first, whose value is its own lower bound: there is no interior.
  const QuadraticProgram program{.q = {1, 2},
                                 .A = sparse({{0.3, 0.7}, {0.3, 0.7}}),
                                 .l = {0.6, 0.6 + 1e-11},
                                 .u = {0.6, 4e5},
                                 .lower = {-4e7, 0},
                                 .upper = {4e7, 0.5}};
  const QuadraticResult result = solve(program, {.max_iterations = 100});
  verify(program, result, Status::solved);
  BOOST_TEST(difference(result.x, arma::vec{0.25 / 0.3, 0.5}) < 1e-5);
}

BOOST_AUTO_TEST_CASE(a_program_may_lack_rows_and_give_one_triangle) {
  const QuadraticResult result =
      solve(QuadraticProgram{.P = sparse({{2, 1}, {0, 2}}), .q = {-3, -3}, .constant = 5});
  BOOST_TEST(result.status == Status::solved);
  BOOST_TEST(difference(result.x, arma::vec{1, 1}) < 1e-6);
  BOOST_TEST(std::abs(result.objective.value_or(0) - 2.0) < 1e-6);
}

BOOST_AUTO_TEST_CASE(limits_hold_in_every_stage) {
  Random random(3);
  arma::vec x;
  const QuadraticProgram program = planted_program(random, 0, x);
  for (const Method method : {Method::automatic, Method::admm}) {
    for (const std::int64_t limit : {1, 2}) {
      const QuadraticResult result = solve(program, {.method = method, .max_iterations = limit});
      BOOST_TEST(result.status == Status::iteration_limit);
      BOOST_TEST(result.iterations == limit);
      BOOST_TEST(result.residuals.primal < inf);
    }
  }
}

BOOST_AUTO_TEST_CASE(bad_programs_are_refused) {
  const std::vector<std::pair<QuadraticProgram, std::string>> cases{
      {{}, "q: it is empty"},
      {{.P = sparse({{1, 2}, {2, 1}}), .q = {0, 0}}, "not convex"},
      {{.P = sparse(arma::eye(2, 2)), .q = {0, 0}, .maximise = true}, "not concave"},
      {{.P = sparse({{4, 2}, {1, 4}}), .q = {0, 0}}, "neither symmetric"},
      {{.q = {0, 0}, .A = sparse(arma::ones(1, 3))}, "A: the matrix is 1 x 3"},
      {{.q = {0}, .lower = {2}, .upper = {1}, .column_names = {"x"}}, "column x: no value"},
      {{.q = {inf}}, "q: entry 1"}};
  for (const auto& c : cases)
    BOOST_TEST(rejects([&] { static_cast<void>(solve(c.first)); }, {c.second}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
