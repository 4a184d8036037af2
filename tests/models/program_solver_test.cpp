#include "tests/support/planted_cones.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(program_solver_suite)

/// The point of the unit simplex nearest to the target, in the metric of the weights.
QuadraticProgram nearest_in_simplex(const arma::vec& target, const arma::vec& weights) {
  return {.P = arma::sp_mat(arma::diagmat(weights)),
          .q = -weights % target,
          .A = arma::sp_mat(arma::ones(1, target.n_elem)),
          .l = {1},
          .u = {1},
          .lower = arma::zeros(target.n_elem)};
}

BOOST_AUTO_TEST_CASE(each_change_starts_from_the_last_answer) {
  const arma::vec ones = arma::ones(3);
  QuadraticSolver solver(nearest_in_simplex({1, 0.4, -1}, ones));
  BOOST_TEST(difference(solver.solve().x, arma::vec{0.8, 0.2, 0}) < 1e-8);

  struct Change {
    QuadraticProgram program;
    arma::vec x;
    std::int64_t most_iterations;
  };
  const std::vector<Change> changes{
      {nearest_in_simplex({1, 0.6, -1}, ones), {0.7, 0.3, 0}, 1},
      {nearest_in_simplex({0.9, -1, 0.5}, ones), {0.7, 0, 0.3}, 3},
      {nearest_in_simplex({0.9, -1, 0.5}, {1, 1, 3}), {0.6, 0, 0.4}, 1},
      {nearest_in_simplex({0.9, -1, 0.5}, {1e-9, 1e-9, 3e-9}), {0.6, 0, 0.4}, 3},
      {nearest_in_simplex({2, 2}, {1, 1}), {0.5, 0.5}, 30}};
  for (const Change& change : changes) {
    solver.update(change.program);
    const QuadraticResult result = solver.solve();
    verify(change.program, result, Status::solved);
    BOOST_TEST(difference(result.x, change.x) < 1e-8);
    BOOST_TEST(result.iterations <= change.most_iterations);
  }
}

BOOST_AUTO_TEST_CASE(a_refused_or_infeasible_change_leaves_the_solver_usable) {
  QuadraticProgram program = nearest_in_simplex({1, 0.4, -1}, arma::ones(3));
  for (const Method method : {Method::automatic, Method::admm, Method::descent}) {
    QuadraticSolver solver(program, {.method = method});
    QuadraticProgram changed = program;
    changed.l = {2};
    BOOST_TEST(rejects([&] { solver.update(changed); }, {"row 1"}));
    changed = program;
    changed.P(0, 0) = -1.0;
    BOOST_TEST(rejects([&] { solver.update(changed); }, {"not convex"}));
    BOOST_TEST(difference(solver.solve().x, arma::vec{0.8, 0.2, 0}) < 1e-5);

    changed = program;
    changed.upper = {0.2, 0.2, 0.2};
    solver.update(changed);
    verify(changed, solver.solve(), Status::infeasible);
    changed.upper = {0.5, 1, 1};
    solver.update(changed);
    BOOST_TEST(difference(solver.solve().x, arma::vec{0.5, 0.5, 0}) < 1e-5);
    BOOST_TEST(difference(solver.solve({}).x, arma::vec{0.5, 0.5, 0}) < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(drifting_programs_keep_their_verdicts_and_take_fewer_steps) {
  for (const bool has_matrices : {false, true}) {
    Random random(5);
    Restatement how(0, random);
    ConeProgram program = PlantedCones(how, random, true, has_matrices).program;
    ConeSolver solver(program);
    std::int64_t kept = 0;
    std::int64_t afresh = 0;
    for (int step = 0; step < 12; ++step) {
      program.quadratic.q += 0.01 * normals(random, program.quadratic.q.n_elem);
      // This moves the first cone off its variables, and back.
      program.h[0] = step % 4 == 3 ? 0.01 : 0.0;
      if (step % 3 == 2) program.quadratic.P *= 1.01;
      solver.update(program);
      const ConeResult result = solver.solve();
      verify(program, result, Status::solved);
      kept += result.iterations;
      afresh += solve(program).iterations;
    }
    BOOST_TEST(kept < afresh);
  }
}

BOOST_AUTO_TEST_CASE(degenerate_linear_programs_follow_jumps_of_their_data) {
  Random random(2);
  // Four sources of 1 feed four sinks, so that every vertex is degenerate and the rows dependent.
  const arma::mat sums = arma::kron(arma::eye(4, 4), arma::ones(1, 4));
  QuadraticProgram assignment{
      .q = arma::ones(16),
      .A = arma::sp_mat(arma::join_cols(sums, arma::kron(arma::ones(1, 4), arma::eye(4, 4)))),
      .l = arma::ones(8),
      .u = arma::ones(8),
      .lower = arma::zeros(16)};
  QuadraticSolver solver(assignment);
  for (int step = 0; step < 10; ++step) {
    assignment.q = uniforms(random, 0.0, 1.0, 16);
    solver.update(assignment);
    verify(assignment, solver.solve(), Status::solved);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
