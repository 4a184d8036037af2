#include <fmt/format.h>

#include "models/generators.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(rounding_suite)

arma::mat as_printed(arma::mat matrix, int decimals) {
  return matrix.transform([&](double x) { return std::stod(fmt::format("{:.{}f}", x, decimals)); });
}

CalibrationResult valid_as_written(const Calibration& problem, const Options& options = {}) {
  CalibrationResult result = calibrate(problem, options);
  verify_valid(problem, result);
  BOOST_TEST(difference(as_printed(result.matrix, problem.decimals.value_or(0)), result.matrix) ==
             0);
  BOOST_TEST(arma::eig_sym(result.matrix).min() > 0.0);
  return result;
}

BOOST_AUTO_TEST_CASE(the_nearest_decimal_that_is_definite_is_found) {
  // At a correlation of 1 the matrix is singular.
  for (const auto& [decimals, entry] : {std::pair(0, 0.0), {1, 0.9}, {2, 0.99}, {4, 0.9999}}) {
    const CalibrationResult result =
        valid_as_written({.matrix = {{1, 1.3}, {1.3, 1}}, .decimals = decimals});
    BOOST_TEST(result.status == Status::solved);
    BOOST_TEST(result.matrix(0, 1) == entry);
  }
}

BOOST_AUTO_TEST_CASE(rounding_costs_no_more_than_a_floor_would) {
  for (const arma::uword n : {5, 30, 90}) {
    for (const int decimals : {2, 3, 6, 15}) {
      Calibration problem{.matrix = detail::signed_matrix(n, decimals), .lower = -0.3051};
      problem.fixed.zeros(n, n);
      problem.fixed(0, 1) = problem.fixed(1, 0) = 1;
      problem.matrix(0, 1) = problem.matrix(1, 0) = 0.25;
      Calibration floored = problem;
      const double margin = std::sqrt(n) * std::pow(10.0, -decimals);
      floored.min_eigenvalue = 1e-8 + margin;
      problem.decimals = decimals;
      const CalibrationResult result = valid_as_written(problem);
      BOOST_TEST(result.status == Status::solved);
      BOOST_TEST(result.distance <= (1 + 1e-5) * calibrate(floored).distance + margin);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_floor_factors_and_weights_survive_rounding) {
  Random random(5);
  const arma::mat C = detail::signed_matrix(12, 3);
  for (const Calibration& problem : std::vector<Calibration>{
           {.matrix = C, .min_eigenvalue = 0.1, .decimals = 2},
           {.matrix = C, .weights = uniforms(random, 0.01, 100, 12), .decimals = 2},
           {.matrix = C, .decimals = 3, .shrink_to = arma::eye(12, 12)},
           {.matrix = C, .decimals = 3, .factors = 2}}) {
    BOOST_TEST(valid_as_written(problem).status == Status::solved);
  }
}

BOOST_AUTO_TEST_CASE(a_covariance_is_rounded_in_its_own_units) {
  const arma::vec deviation{0.2, 1.5, 30, 4, 0.5, 700};
  Calibration problem{.matrix = detail::signed_matrix(6, 2) % (deviation * deviation.t()),
                      .upper = 0.5,
                      .covariance = true,
                      .decimals = 3};
  problem.matrix.diag() = as_printed(problem.matrix.diag(), 3);
  BOOST_TEST(valid_as_written(problem).status == Status::solved);
  problem.decimals = 1;
  BOOST_TEST(
      rejects([&] { static_cast<void>(calibrate(problem)); }, {"variable 1", "0 to 1 decimal"}));
}

BOOST_AUTO_TEST_CASE(a_valid_input_moves_only_if_it_has_more_decimals) {
  Calibration problem{.matrix = {{1, 0.125}, {0.125, 1}}, .decimals = 3};
  BOOST_TEST(valid_as_written(problem).unchanged);
  problem.decimals = 1;
  const CalibrationResult result = valid_as_written(problem);
  BOOST_TEST((!result.unchanged && result.matrix(0, 1) == 0.1));
}

BOOST_AUTO_TEST_CASE(a_band_is_rounded_as_a_sparse_matrix) {
  constexpr arma::uword n = 300;
  SparseCalibration problem{.matrix = arma::speye(n, n), .decimals = 2};
  problem.matrix.diag(1).fill(0.7071);
  problem.matrix.diag(-1).fill(0.7071);
  const SparseCalibrationResult result = calibrate_sparse(problem, {.tolerance = 1e-4});
  BOOST_TEST(result.status == Status::solved);
  const arma::mat X(result.matrix);
  BOOST_TEST(difference(as_printed(X, 2), X) == 0);
  BOOST_TEST(result.matrix.n_nonzero == 3 * n - 2);
  BOOST_TEST(arma::eig_sym(X).min() > 0.0);
  // A band of 0.49 is valid, since its eigenvalues are 1 + 0.98 cos t.
  BOOST_TEST(result.distance <= (0.7071 - 0.49) * std::sqrt(2.0 * (n - 1)) + 1e-9);
}

BOOST_AUTO_TEST_CASE(what_cannot_be_written_is_never_solved) {
  Calibration problem{.matrix = {{1, 0.123}, {0.123, 1}}, .fixed = arma::ones(2, 2), .decimals = 2};
  BOOST_TEST(rejects([&] { static_cast<void>(calibrate(problem)); }, {"0.123", "2 decimals"}));
  problem.relax = true;
  const CalibrationResult relaxed = calibrate(problem);
  BOOST_TEST(relaxed.matrix(0, 1) == 0.12);
  BOOST_TEST(std::abs(relaxed.relaxation.value_or(0) - 0.003) < 1e-12);

  // Four correlations can all be -0.31, but not -0.4.
  const CalibrationResult none =
      calibrate({.matrix = arma::eye(4, 4), .upper = -0.31, .decimals = 1});
  BOOST_TEST((none.status == Status::infeasible && !none.valid));
  BOOST_TEST(mentions(none.message, {"`decimals`"}));
  BOOST_TEST(
      rejects([] { static_cast<void>(calibrate({.matrix = arma::eye(2, 2), .decimals = -1})); },
              {"decimals", "-1"}));
}

BOOST_AUTO_TEST_CASE(a_limit_still_gives_a_rounded_matrix) {
  const Calibration problem{.matrix = detail::signed_matrix(40, 1), .lower = -0.2, .decimals = 3};
  BOOST_TEST(valid_as_written(problem, {.max_iterations = 3}).status == Status::iteration_limit);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
