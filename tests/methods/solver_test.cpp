#include <thread>
#include "models/generators.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(solver_suite)

/// min 1/2 |M x - target|^2 over the orthant, with x split in two.
Problem nonnegative_fit(const arma::mat& M, const arma::vec& target) {
  return {{M.n_cols, Operator::least_squares(M, target)},
          {M.n_cols, {}, Set::nonnegative()},
          1.0,
          -1.0,
          arma::zeros(M.n_cols)};
}

BOOST_AUTO_TEST_CASE(new_vectors_need_no_new_factor_and_a_warm_start_no_iterations) {
  Random random(1);
  const arma::mat M = normals(random, 30, 10);
  const arma::vec first = uniforms(random, 0.5, 1.0, 10);
  const arma::vec second = uniforms(random, 0.5, 1.0, 10);
  for (const Method method : all_methods) {
    Solver solver(nonnegative_fit(M, M * first), {.method = method});
    const Result cold = solver.solve();
    BOOST_TEST(difference(cold.y, first) < 1e-4);
    BOOST_TEST(cold.factorisations >= 1);
    BOOST_TEST(solver.solve(cold).iterations <= 5);

    BOOST_TEST(rejects([&] { solver.update(nonnegative_fit(M, first)); }, {"x.operator.target"}));
    BOOST_TEST(difference(solver.solve().y, first) < 1e-4);
    solver.update(nonnegative_fit(M, M * second));
    const Result updated = solver.solve(cold);
    BOOST_TEST(updated.status == Status::solved);
    BOOST_TEST(difference(updated.y, second) < 1e-4);
    BOOST_TEST(updated.factorisations == 0);
  }
}

BOOST_AUTO_TEST_CASE(two_factorised_blocks_predict_at_once) {
  constexpr arma::uword n = 12'000;
  arma::sp_mat laplacian(n, n);
  laplacian.diag().fill(3.0);
  laplacian.diag(1).fill(-1.0);
  laplacian.diag(-1).fill(-1.0);
  const arma::vec x = arma::sin(arma::linspace(0, 50, n));
  // With lambda = 1: L x + q = 1 and L y + r = -1.
  const Problem problem{{n, Operator::affine(laplacian, 1.0 - laplacian * x)},
                        {n, Operator::affine(laplacian, -1.0 - laplacian * x)},
                        1.0,
                        -1.0,
                        arma::zeros(n)};
  const Result result = solve(problem, {.method = Method::descent, .threads = 2});
  BOOST_TEST(result.y_prediction == "sparse Cholesky");
  BOOST_TEST(difference(result.x, x) < 1e-4);
  BOOST_TEST(difference(result.lambda, arma::ones(n)) < 1e-4);
}

BOOST_AUTO_TEST_CASE(limits_and_cancellation_are_statuses) {
  const Problem problem = detail::PlantedProblem(400, 1).problem();
  const Result limited = solve(problem, {.max_iterations = 3});
  BOOST_TEST(limited.status == Status::iteration_limit);
  BOOST_TEST(limited.iterations == 3);
  BOOST_TEST(limited.residuals.dual > 1e-6);
  BOOST_TEST(solve(problem, {.time_limit = std::chrono::nanoseconds(1)}).status ==
             Status::time_limit);

  Point seen;
  const Result stopped = solve(problem, {.on_progress = [&](const Progress& progress) {
                                 seen = std::any_cast<Point>(progress.current());
                                 return progress.iteration < 4;
                               }});
  BOOST_TEST(stopped.status == Status::interrupted);
  BOOST_TEST(stopped.iterations == 4);
  BOOST_TEST(difference(seen.x, stopped.x) == 0.0);
}

BOOST_AUTO_TEST_CASE(bad_maps_end_the_solve_with_their_cause) {
  const arma::mat saddle{{1, 3}, {3, 1}};
  const auto times = [&](const arma::vec& u, arma::vec& out) { out = saddle * u; };
  const auto poison = [](const arma::vec&, arma::vec& out) { out.fill(arma::datum::nan); };
  const Set box = Set::box(-1.0, 1.0);
  const std::vector<std::pair<Block, std::string>> cases{
      {{2, Operator::affine(saddle), box}, "x.operator is not monotone"},
      {{2, Operator::affine(-1.0), box}, "x.operator is not monotone"},
      {{2, Operator::affine(arma::mat{{1e8, 1e-3}, {1e-3, -1}}), box},
       "x.operator is not monotone"},
      {{2, Operator::affine(LinearMap::matrix_free(2, 2, times, times), {1, -1}), box},
       "x.operator is not monotone"},
      {{2, Operator::from_values([](const arma::vec& u, arma::vec& out) { out = 0.3 - u; }), box},
       "x.operator is not monotone"},
      {{2, Operator::from_resolvent([](double, arma::vec& u) { u = 3.0 * u + 1.0; })},
       "x.operator is not monotone"},
      {{2, Operator::from_values(poison)}, "x.operator returned NaN"},
      {{2, Operator::affine(LinearMap::matrix_free(2, 2, poison, poison))}, "returned NaN"},
      {{2, {}, Set::from_projection([](arma::vec& u) { u.fill(inf); })},
       "x.set: the projection returned NaN"}};
  for (const auto& [block, cause] : cases) {
    for (const Method method : {Method::automatic, Method::descent, Method::admm}) {
      const Result result = solve({.x = block}, {.method = method});
      BOOST_TEST(result.status == Status::numerical_failure);
      BOOST_TEST(mentions(result.message, {cause}));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_map_is_evaluated_only_inside_its_set) {
  const auto root = [](const arma::vec& u, arma::vec& out) {
    out = arma::sqrt(u) - arma::vec{2, -1};
  };
  for (const Method method : all_methods) {
    const Result result = solve({.x = {2, Operator::from_values(root), Set::nonnegative()}},
                                {.method = method}, {.x = {-3, 5}});
    BOOST_TEST(result.status == Status::solved);
    BOOST_TEST(difference(result.x, arma::vec{4, 0}) < 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(problems_without_a_solution_are_never_solved) {
  const Problem infeasible{.x = {2, {}, Set::box(0.0, 1.0)}, .A = arma::ones(1, 2), .b = {3}};
  const Problem unbounded{.x = {1, Operator::affine(0.0, -1.0), Set::nonnegative()}};
  for (const Method method : all_methods) {
    BOOST_TEST(solve(infeasible, {.method = method, .max_iterations = 3000}).status !=
               Status::solved);
    BOOST_TEST(solve(unbounded, {.method = method, .max_iterations = 3000}).status !=
               Status::solved);
  }
}

BOOST_AUTO_TEST_CASE(mismatched_sizes_name_their_field) {
  const std::vector<std::pair<Problem, std::string>> cases{
      {{}, "x.size is 0"},
      {{.x = {2}, .A = arma::ones(1, 3), .b = {1}}, "A: the matrix is 1 x 3, but 1 x 2"},
      {{.x = {2}, .y = {2}, .B = 1.0, .b = {1}},
       "B: the number 1 means a multiple of the identity"},
      {{.x = {2}, .A = 1.0}, "b: it is empty"},
      {{.x = {1}, .A = 1.0, .b = {inf}}, "b: entry 1"},
      {{.x = {arma::uword{1} << 40U}}, "GB of memory"}};
  for (const auto& c : cases)
    BOOST_TEST(rejects([&] { const Solver solver(c.first); }, {c.second}));
  BOOST_TEST(rejects([] { static_cast<void>(solve({.x = {2}}, {}, {.x = {1}})); }, {"start.x"}));
}

BOOST_AUTO_TEST_CASE(solvers_on_different_threads_are_independent) {
  const Problem problem = detail::PlantedProblem(300, 2).problem();
  const Calibration calibration{
      .matrix = detail::signed_matrix(150, 2), .lower = -0.1, .upper = 0.1};
  const SemidefiniteProgram program = read_sdpa(example("programs/pentagon.dat-s"));
  const auto solve_all = [&]() -> arma::vec {
    return arma::join_cols(solve(problem, {.threads = 1}).x,
                           arma::vectorise(calibrate(calibration, {.threads = 1}).matrix),
                           solve(program, {.threads = 1}).x);
  };
  const arma::vec alone = solve_all();
  std::vector<arma::vec> together(4);
  std::vector<std::thread> threads;
  threads.reserve(together.size());
  for (arma::vec& result : together) threads.emplace_back([&] { result = solve_all(); });
  for (std::thread& thread : threads) thread.join();
  for (const arma::vec& result : together) BOOST_TEST(difference(result, alone) == 0.0);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
