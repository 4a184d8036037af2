#include "models/generators.hpp"
#include "tests/support/calibration_bound.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(calibration_suite)

using detail::signed_matrix;

arma::mat random_weights(Random& random, arma::uword n, double decades) {
  return arma::symmatu(arma::exp10(uniforms(random, -decades / 2, decades / 2, n, n)));
}

BOOST_AUTO_TEST_CASE(every_method_finds_the_hand_solution) {
  // By symmetry the nearest matrix to all -0.9 has all -0.5.
  const Calibration problem{.matrix = 1.9 * arma::eye(3, 3) - 0.9};
  for (const Method method : all_methods) {
    for (const bool published : {false, true}) {
      const CalibrationResult result =
          calibrate(problem, {.method = method, .published = published});
      BOOST_TEST(result.status == Status::solved);
      verify_valid(problem, result);
      BOOST_TEST(difference(result.matrix, 1.5 * arma::eye(3, 3) - 0.5) < 1e-5);
    }
  }
}

/// C = X - Z + diagonal, with X Z = 0, has the solution X.
void check_planted(arma::uword n, arma::uword rank_of_z, const std::string& route) {
  Random random(n);
  arma::mat basis;
  arma::mat triangle;
  arma::qr(basis, triangle, normals(random, n, n));
  arma::mat X = basis.tail_cols(n - rank_of_z) * basis.tail_cols(n - rank_of_z).t();
  const arma::vec root = arma::sqrt(X.diag());
  X = arma::symmatu(X / (root * root.t()));
  const arma::mat null = basis.head_cols(rank_of_z).eval().each_col() % root;
  Calibration problem{.matrix = arma::symmatu(X - 2.0 * null * null.t())};
  problem.matrix.diag().ones();
  const CalibrationResult result = calibrate(problem);
  BOOST_TEST(result.method == route);
  verify_optimal(problem, result);
  BOOST_TEST(difference(result.matrix, X) < 2e-6);
}

BOOST_AUTO_TEST_CASE(the_routes_for_a_plain_diagonal_find_planted_solutions) {
  check_planted(30, 10, "dual-newton");
  check_planted(120, 90, "dual-newton");
  check_planted(420, 3, "low-rank");
  check_planted(420, 60, "dual-newton");
}

BOOST_AUTO_TEST_CASE(features_combine) {
  for (std::uint64_t seed = 0; seed < 96; ++seed) {
    Random random(seed);
    const arma::uword n = seed % 16 == 0 ? 70 : 4 + random.below(16);
    const auto coin = [&] { return random.below(2) == 0; };
    Calibration problem{.matrix = signed_matrix(n, seed)};
    if (coin())
      problem.lower =
          coin() ? Calibration::Bound(-0.3) : arma::symmatu(uniforms(random, -0.5, -0.2, n, n));
    if (coin()) problem.upper = 0.4;
    if (coin())
      problem.weights = coin() ? random_weights(random, n, 2.0) : uniforms(random, 0.1, 10.0, n);
    if (coin()) {
      problem.fixed.zeros(n, n);
      problem.fixed(0, 1) = problem.fixed(1, 0) = 1.0;
      problem.matrix(0, 1) = problem.matrix(1, 0) = 0.123;
    }
    if (coin()) problem.min_eigenvalue = 0.05;
    problem.diagonal = std::array{Diagonal::one, Diagonal::keep, Diagonal::free}[seed % 3];
    problem.covariance = problem.diagonal == Diagonal::one && coin();
    if (problem.covariance || problem.diagonal == Diagonal::keep) {
      const arma::vec deviation = uniforms(random, 0.7, 1.4, n);
      problem.matrix %= deviation * deviation.t();
    }
    problem.missing_is_free = problem.diagonal != Diagonal::free && coin();
    if (problem.missing_is_free) problem.matrix(2, 3) = problem.matrix(3, 2) = arma::datum::nan;
    for (const Method method : {Method::automatic, named_methods[seed % 5]}) {
      BOOST_TEST_CONTEXT("seed " << seed << ", " << to_string(method)) {
        verify_optimal(problem, calibrate(problem, {.method = method, .max_iterations = 3000}));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(weights_may_span_six_orders_of_magnitude) {
  Random random(1);
  arma::mat block(40, 40, arma::fill::ones);
  block.submat(0, 0, 9, 9).fill(1e6);
  for (const arma::mat& weights :
       {random_weights(random, 40, 6.0), block, arma::mat(arma::logspace(-3, 3, 40))}) {
    for (const double bound : {inf, 0.2}) {
      const Calibration problem{
          .matrix = signed_matrix(40, 1), .lower = -bound, .upper = bound, .weights = weights};
      verify_optimal(problem, calibrate(problem, {.max_iterations = 5000}));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_valid_matrix_comes_back_unchanged) {
  const double near_one = 1.0 - 1e-10;  // positive definite, but below the default floor
  for (const arma::mat& matrix :
       {arma::mat{{1, 0.3}, {0.3, 1}}, arma::mat{{1, near_one}, {near_one, 1}},
        arma::mat(1, 1, arma::fill::ones)}) {
    for (const Method method : all_methods) {
      const CalibrationResult result = calibrate({.matrix = matrix}, {.method = method});
      BOOST_TEST(result.status == Status::solved);
      BOOST_TEST(result.unchanged);
      BOOST_TEST(result.warnings.empty());
      BOOST_TEST(difference(result.matrix, matrix) == 0.0);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_warm_start_saves_iterations) {
  for (const double bound : {inf, 0.1}) {
    Calibration problem{.matrix = signed_matrix(80, 1), .lower = -bound, .upper = bound};
    const CalibrationResult yesterday = calibrate(problem);
    problem.matrix(0, 1) = problem.matrix(1, 0) += 1e-3;
    const CalibrationResult today = calibrate(problem, {}, yesterday);
    verify_optimal(problem, today);
    BOOST_TEST(today.iterations < yesterday.iterations);
    verify_optimal(problem, calibrate(problem, {}, {.matrix = yesterday.matrix}));
  }
}

BOOST_AUTO_TEST_CASE(a_limit_still_gives_a_valid_matrix_and_a_true_bound) {
  Calibration chain{.matrix = signed_matrix(30, 2), .fixed = arma::zeros(30, 30)};
  for (const int diagonal : {-1, 1}) {  // with zeros elsewhere this would not be valid
    chain.fixed.diag(diagonal).ones();
    chain.matrix.diag(diagonal).fill(0.7);
  }
  for (const Calibration& problem :
       {Calibration{.matrix = signed_matrix(70, 2)},
        Calibration{.matrix = signed_matrix(30, 2), .lower = -0.1}, chain}) {
    const double best = calibrate(problem).distance;
    for (const Method method : {Method::automatic, Method::descent}) {
      const CalibrationResult result = calibrate(problem, {.method = method, .max_iterations = 1});
      BOOST_TEST(result.status == Status::iteration_limit);
      BOOST_TEST(result.iterations == 1);
      verify_valid(problem, result);
      BOOST_TEST(result.lower_bound <= best);
    }
  }
}

BOOST_AUTO_TEST_CASE(more_iterations_never_worsen_the_bound) {
  Random random(3);
  Calibration holed{.matrix = signed_matrix(20, 3), .missing_is_free = true};
  holed.matrix(0, 1) = holed.matrix(1, 0) = arma::datum::nan;
  for (const Calibration& problem :
       {holed, Calibration{.matrix = signed_matrix(70, 3)},
        Calibration{.matrix = 1e3 * signed_matrix(17, 3)},
        Calibration{.matrix = signed_matrix(24, 3), .lower = -0.1, .upper = 0.1},
        Calibration{.matrix = signed_matrix(10, 3), .weights = random_weights(random, 10, 3.0)}}) {
    for (const Method method : {Method::automatic, Method::descent}) {
      double bound = 0.0;
      for (std::int64_t limit = 1; limit <= (problem.matrix.n_rows > 50 ? 6 : 25); ++limit) {
        const CalibrationResult result =
            calibrate(problem, {.method = method, .max_iterations = limit});
        BOOST_TEST(result.lower_bound >= std::exchange(bound, result.lower_bound));
        BOOST_TEST(bound <= result.distance);
        BOOST_TEST(std::abs(proved_bound(problem, result) - bound) <= 1e-10 * bound);
      }
      if (method == Method::automatic) BOOST_TEST(bound > 0.0);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_tolerance_out_of_reach_ends_soon_and_says_so) {
  for (const Calibration& problem :
       {Calibration{.matrix = signed_matrix(20, 1)},
        Calibration{.matrix = signed_matrix(20, 1), .lower = -0.2},
        Calibration{.matrix = signed_matrix(20, 1), .weights = arma::logspace(-3, 3, 20)}}) {
    for (const Method method : {Method::automatic, Method::descent}) {
      const CalibrationResult result = calibrate(problem, {.method = method, .tolerance = 1e-20});
      BOOST_TEST(result.status == Status::iteration_limit);
      // Rounding alone moves descent's count on the graded problem between 600 and 7000.
      BOOST_TEST(result.iterations < (method == Method::automatic ? 200 : 20'000));
      BOOST_TEST(mentions(result.message, {"rounding", "out of reach"}));
      verify_valid(problem, result);
      BOOST_TEST(result.distance - proved_bound(problem, result) < 1e-9 * result.distance);
    }
  }
}

BOOST_AUTO_TEST_CASE(one_huge_entry_excuses_no_other) {
  // The first pair ends at 1 or at its cap. The block beside it has the hand solution above.
  for (const double huge : {1e4, 1e10}) {
    for (const double cap : {inf, 0.5}) {
      Calibration problem{.matrix = arma::eye(5, 5), .upper = cap};
      problem.matrix(0, 1) = problem.matrix(1, 0) = huge;
      problem.matrix.submat(2, 2, 4, 4) = 1.9 * arma::eye(3, 3) - 0.9;
      const CalibrationResult result = calibrate(problem, {.max_iterations = 2000});
      BOOST_TEST(result.status == Status::solved);
      BOOST_TEST(std::abs(result.matrix(0, 1) - std::min(cap, 1.0)) < 1e-5);
      BOOST_TEST(difference(result.matrix.submat(2, 2, 4, 4), 1.5 * arma::eye(3, 3) - 0.5) < 1e-5);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_same_input_gives_the_same_bits) {
  const Calibration problem{.matrix = signed_matrix(220, 5), .lower = -0.1, .upper = 0.1};
  BOOST_TEST(difference(calibrate(problem, {.threads = 2}).matrix,
                        calibrate(problem, {.threads = 2}).matrix) == 0.0);
}

BOOST_AUTO_TEST_CASE(generators_follow_their_definitions) {
  const arma::mat uniform = detail::uniform_matrix(2, 1);
  BOOST_TEST(difference(uniform, {{0.56656158, 0.858392255}, {0.858392255, 0.44435922}}) < 1e-8);
  BOOST_TEST(difference(signed_matrix(2, 1), {{1, 0.71678451}, {0.71678451, 1}}) < 1e-8);
  const arma::mat pairwise = detail::factor_matrix(300, 1);
  BOOST_TEST(arma::abs(pairwise).max() == 1.0);
  BOOST_TEST(arma::eig_sym(pairwise).min() < 0.0);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
