#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(semidefinite_suite)

/// min t with t I - M positive semidefinite and t >= least: the larger of `least` and M's top
/// eigenvalue.
SemidefiniteProgram top_eigenvalue(const arma::mat& M, double least) {
  SemidefiniteProgram program{.c = {1},
                              .blocks = {{M.n_rows}, {1, true}},
                              .entries = {{1, 1, 0, 0, 1.0}, {0, 1, 0, 0, least}}};
  for (arma::uword j = 0; j < M.n_rows; ++j) {
    program.entries.push_back({1, 0, j, j, 1.0});
    for (arma::uword i = 0; i <= j; ++i) program.entries.push_back({0, 0, i, j, M(i, j)});
  }
  return program;
}

BOOST_AUTO_TEST_CASE(every_method_finds_a_top_eigenvalue) {
  Random random(1);
  const arma::mat M = arma::symmatu(normals(random, 8, 8));
  for (const double least : {0.0, 20.0}) {
    const SemidefiniteProgram program = top_eigenvalue(M, least);
    for (const Method method : all_methods) {
      const SemidefiniteResult result = solve(program, {.method = method});
      verify(program, result, Status::solved);
      BOOST_TEST(std::abs(result.x[0] - std::max(least, arma::eig_sym(M).max())) < 1e-4);
    }
    BOOST_TEST(solve(program, {}, solve(program)).iterations <= 10);
  }
  const SemidefiniteProgram large = top_eigenvalue(arma::symmatu(normals(random, 70, 70)), 0.0);
  verify(large, solve(large), Status::solved);
}

BOOST_AUTO_TEST_CASE(verdicts_come_with_certificates) {
  // [[x, 1], [1, -x]] has determinant -x^2 - 1.
  const SemidefiniteProgram infeasible{
      .c = {1}, .blocks = {{2}}, .entries = {{1, 0, 0, 0, 1}, {1, 0, 1, 1, -1}, {0, 0, 0, 1, -1}}};
  // [[x, 1], [1, x]] is feasible for all x >= 1.
  const SemidefiniteProgram unbounded{
      .c = {-1}, .blocks = {{2}}, .entries = {{1, 0, 0, 0, 1}, {1, 0, 1, 1, 1}, {0, 0, 0, 1, -1}}};
  for (const Method method : all_methods) {
    verify(infeasible, solve(infeasible, {.method = method}), Status::infeasible);
    verify(unbounded, solve(unbounded, {.method = method}), Status::unbounded);
  }
}

BOOST_AUTO_TEST_CASE(bad_programs_are_refused) {
  const std::vector<std::pair<SemidefiniteProgram, std::string>> cases{
      {{}, "needs a variable"},
      {{.c = {1}, .blocks = {{2}}, .entries = {{2, 0, 0, 0, 1}}}, "entries[0]: matrix 2"},
      {{.c = {1}, .blocks = {{2, true}}, .entries = {{1, 0, 0, 1, 1}}}, "diagonal block"},
      {{.c = {1}, .blocks = {{2}}, .entries = {{1, 0, 0, 0, inf}}}, "finite"},
      {{.c = {1}, .blocks = {{40000}}}, "too large"}};
  for (const auto& c : cases)
    BOOST_TEST(rejects([&] { static_cast<void>(solve(c.first)); }, {c.second}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
