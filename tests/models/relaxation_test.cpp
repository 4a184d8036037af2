#include "models/generators.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(relaxation_suite)

CalibrationResult relaxed(Calibration problem, double expected, double scale = 1.0) {
  problem.relax = true;
  CalibrationResult result = calibrate(problem);
  BOOST_TEST_REQUIRE(result.status == Status::solved, result.message);
  BOOST_TEST(std::abs(result.relaxation.value_or(inf) - expected) <= 1e-5 * scale);
  BOOST_TEST(arma::eig_sym(result.matrix).min() > problem.min_eigenvalue.value_or(0.0) - 1e-13);
  BOOST_TEST(result.warnings.size() == (expected > 0.0 ? 1 : 0));
  return result;
}

BOOST_AUTO_TEST_CASE(equal_correlations_are_widened_to_their_least) {
  // The sum of all entries is at least n times the floor d, so the mean is (d - 1) / (n - 1).
  for (const arma::uword n : {5, 11, 40}) {
    for (const double floor : {0.0, 0.2}) {
      Calibration problem{.matrix = detail::signed_matrix(n, 1), .upper = -0.3};
      if (floor > 0.0) problem.min_eigenvalue = floor;
      const CalibrationResult result = relaxed(problem, 0.3 + (floor - 1.0) / (n - 1.0));
      const arma::mat lowered = result.matrix - 2.0 * arma::eye(n, n);
      BOOST_TEST(lowered.max() <= -0.3 + result.relaxation.value_or(0.0));
      BOOST_TEST(mentions(result.warnings.at(0), {"widened"}));
    }
  }
}

BOOST_AUTO_TEST_CASE(fixed_entries_give_way_in_any_units) {
  // The block has the eigenvalue 1 - 2r.
  arma::mat C = arma::eye(6, 6);
  C.submat(0, 0, 2, 2) = {{1, 0.9, 0.9}, {0.9, 1, -0.9}, {0.9, -0.9, 1}};
  const arma::mat fixed = arma::abs(arma::sign(C));
  BOOST_TEST(std::abs(relaxed({.matrix = C, .fixed = fixed}, 0.4).matrix(1, 2) + 0.5) < 1e-5);
  for (const double unit : {1e-9, 1e7}) {
    relaxed({.matrix = unit * C, .fixed = fixed, .diagonal = Diagonal::keep}, 0.4 * unit, unit);
    relaxed({.matrix = unit * C, .fixed = fixed, .covariance = true}, 0.4);
  }
}

BOOST_AUTO_TEST_CASE(crossed_bounds_meet_half_way) {
  const CalibrationResult result =
      relaxed({.matrix = arma::eye(3, 3), .lower = 0.5, .upper = 0.3}, 0.1);
  BOOST_TEST(std::abs(result.matrix(0, 2) - 0.4) < 1e-5);
  relaxed({.matrix = arma::eye(3, 3), .lower = 1.25}, 0.25);
}

BOOST_AUTO_TEST_CASE(constraints_that_can_hold_are_left_alone) {
  const Calibration problem{.matrix = detail::signed_matrix(11, 1), .upper = -0.09};
  const CalibrationResult result = relaxed(problem, 0.0);
  BOOST_TEST(result.relaxation.value_or(inf) == 0.0);
  verify_optimal(problem, result);
}

BOOST_AUTO_TEST_CASE(rounding_widens_to_the_next_decimal) {
  // At -0.1 the matrix is singular.
  relaxed({.matrix = arma::eye(11, 11), .upper = -0.3, .decimals = 2}, 0.21);
}

BOOST_AUTO_TEST_CASE(no_widening_mends_a_floor_above_the_diagonal) {
  const CalibrationResult result =
      calibrate({.matrix = arma::eye(3, 3), .min_eigenvalue = 1.5, .relax = true});
  BOOST_TEST(result.status == Status::infeasible);
  BOOST_TEST(!result.relaxation);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
