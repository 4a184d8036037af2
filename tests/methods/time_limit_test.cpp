#include <thread>

#include "methods/splitting_stage.hpp"
#include "support/deadline.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(time_limit_suite)

constexpr std::chrono::nanoseconds no_time(1);

/// Differences of -u'' + wind u' on a line.
arma::sp_mat differences(arma::uword n, double wind) {
  arma::sp_mat M(n, n);
  M.diag().fill(2.0 + wind);
  M.diag(-1).fill(-1.0 - wind);
  M.diag(1).fill(-1.0);
  return M;
}

/// x >= 1, with a solution that is 1 in its even entries and 2 in its odd ones.
struct Obstacle {
  explicit Obstacle(const arma::sp_mat& M)
      : solution(arma::repmat(arma::vec{1.0, 2.0}, M.n_rows / 2, 1)),
        problem{.x = {M.n_rows, Operator::affine(M, 2.0 - solution - M * solution),
                      Set::box(1.0, inf)}} {}

  arma::vec solution;
  Problem problem;
};

BOOST_AUTO_TEST_CASE(a_stopped_factorisation_leaves_the_start_within_its_set) {
  const Obstacle obstacle(differences(40, 0.5));
  for (const Method method : {Method::automatic, Method::descent, Method::admm}) {
    const Result result = solve(obstacle.problem, {.method = method, .time_limit = no_time},
                                {.x = arma::linspace(0.0, 3.0, 40)});
    BOOST_TEST(result.status == Status::time_limit);
    BOOST_TEST(result.factorisations == 0);
    BOOST_TEST(difference(result.x, arma::clamp(arma::linspace(0.0, 3.0, 40), 1.0, inf)) < 1e-15);
    BOOST_TEST((result.residuals.dual > 1e-3 && result.residuals.dual < inf));
  }
}

BOOST_AUTO_TEST_CASE(a_kept_solver_works_after_a_stop) {
  constexpr std::chrono::milliseconds limit(200);
  Obstacle obstacle(differences(40, 0.5));
  bool has_slept = false;
  // The search for units calls this before anything is factorised.
  const auto slow_at_first = [&](const arma::vec& u, arma::vec& value) {
    if (!std::exchange(has_slept, true)) std::this_thread::sleep_for(limit);
    value = u;
  };
  obstacle.problem.y = {1, Operator::from_values(slow_at_first)};
  Solver solver(obstacle.problem, {.method = Method::admm, .time_limit = limit});
  Result result = solver.solve();
  BOOST_TEST(result.status == Status::time_limit);
  BOOST_TEST(result.factorisations == 0);
  std::int64_t factorisations = 0;
  for (int count = 0; count < 100 && result.status == Status::time_limit; ++count) {
    result = solver.solve(result);
    factorisations += result.factorisations;
  }
  BOOST_TEST(result.status == Status::solved);
  BOOST_TEST(factorisations > 0);
  BOOST_TEST(difference(result.x, obstacle.solution) < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_stop_at_a_new_penalty_keeps_the_point_reached) {
  const Obstacle obstacle(differences(40, 0.5));
  const Options options{.method = Method::admm, .max_iterations = 2000};
  detail::Run run(options);
  detail::BoundProblem bound(obstacle.problem);
  detail::Kept kept;
  // This penalty is far too stiff, and soon changes.
  detail::SplittingStage stage(bound, options, kept,
                               {.metric = [] { return arma::vec(40, arma::fill::ones); },
                                .penalty = 1e3,
                                .stated = &obstacle.problem});
  std::optional<detail::DeadlineScope> passed;
  arma::vec last;
  const auto let_time_pass = [&] {
    if (!passed) passed.emplace(detail::Deadline(std::chrono::seconds(0)));
    last = detail::to_vector(stage.candidate().x);
    return detail::Outcome::open;
  };
  stage.run({.x = arma::linspace(3.0, 5.0, 40)}, let_time_pass, run);
  passed.reset();
  BOOST_TEST_REQUIRE(!run.is_over());
  BOOST_TEST(kept.factorisations() == 1);
  BOOST_TEST(difference(detail::to_vector(stage.candidate().x), last) == 0.0);

  const auto until_near = [&] {
    const double error = difference(detail::to_vector(stage.candidate().x), obstacle.solution);
    return error < 1e-6 ? detail::Outcome::solved : detail::Outcome::open;
  };
  BOOST_TEST((stage.run({.x = last}, until_near, run) == detail::Outcome::solved));
}

BOOST_AUTO_TEST_CASE(a_limit_is_no_verdict_on_a_matrix) {
  // Its square is definite, but only a factorisation shows that.
  const arma::sp_mat square = differences(40, 0.0) * differences(40, 0.0);
  const Obstacle obstacle(square);
  BOOST_TEST(solve(obstacle.problem, {.time_limit = no_time}).status == Status::time_limit);
  const Options with_parameter{.time_limit = no_time, .parameters = {.R = square}};
  BOOST_TEST(solve(obstacle.problem, with_parameter).status == Status::time_limit);
  const QuadraticProgram program{.P = square, .q = arma::ones(40)};
  BOOST_TEST(solve(program, {.time_limit = no_time}).status == Status::time_limit);
}

BOOST_AUTO_TEST_CASE(a_solve_within_a_callback_has_its_own_limit) {
  const Obstacle obstacle(differences(40, 0.5));
  for (const bool inner_is_limited : {false, true}) {
    Options inner;
    Options outer{.method = Method::admm};
    (inner_is_limited ? inner : outer).time_limit = no_time;
    std::optional<Status> inner_status;
    const auto project = [&](arma::vec& u) {
      if (!inner_status) inner_status = solve(obstacle.problem, inner).status;
      u.clamp(1.0, inf);
    };
    Problem problem = obstacle.problem;
    problem.x.set = Set::from_projection(project);
    const Status outer_status = solve(problem, outer).status;
    BOOST_TEST((inner_status == (inner_is_limited ? Status::time_limit : Status::solved)));
    BOOST_TEST(outer_status == (inner_is_limited ? Status::solved : Status::time_limit));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
