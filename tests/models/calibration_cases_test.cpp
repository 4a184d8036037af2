#include "models/generators.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(calibration_cases_suite)

Calibration with_fixed(arma::uword n, const std::vector<std::tuple<int, int, double>>& entries) {
  Calibration problem{.matrix = detail::signed_matrix(n, 1), .fixed = arma::zeros(n, n)};
  for (const auto& [i, j, value] : entries) {
    problem.matrix(i, j) = problem.matrix(j, i) = value;
    problem.fixed(i, j) = problem.fixed(j, i) = 1.0;
  }
  return problem;
}

BOOST_AUTO_TEST_CASE(zero_variances_stay_and_negative_ones_are_named) {
  for (const arma::mat& matrix : {arma::mat{{2, 0}, {0, 0}}, arma::mat(2, 2, arma::fill::zeros)}) {
    for (const Calibration& problem : {Calibration{.matrix = matrix, .covariance = true},
                                       Calibration{.matrix = matrix, .diagonal = Diagonal::keep}}) {
      const CalibrationResult result = calibrate(problem);
      BOOST_TEST(result.status == Status::solved);
      BOOST_TEST(difference(result.matrix, matrix) < 1e-12);
    }
  }
  const CalibrationResult cleared = calibrate({.matrix = {{2, 0.1}, {0.1, 0}}, .covariance = true});
  BOOST_TEST(difference(cleared.matrix, {{2, 0}, {0, 0}}) == 0.0);
  BOOST_TEST(mentions(cleared.warnings.at(0), {"variable 2 has zero variance"}));
  const Calibration negative{.matrix = {{2, 0}, {0, -1}}, .covariance = true, .labels = {"a", "b"}};
  BOOST_TEST(rejects([&] { static_cast<void>(calibrate(negative)); }, {"variable 2 (b) is -1"}));
}

BOOST_AUTO_TEST_CASE(a_negative_variance_of_rounding_size_is_zero) {
  for (const double unit : {1e-12, 1.0, 1e12}) {
    for (const bool covariance : {false, true}) {
      Calibration problem{.matrix = unit * arma::mat{{2, 0}, {0, -1e-17}},
                          .diagonal = Diagonal::keep,
                          .covariance = covariance};
      const CalibrationResult result = calibrate(problem);
      BOOST_TEST(result.status == Status::solved);
      BOOST_TEST(!result.unchanged);
      BOOST_TEST(difference(result.matrix, {{2 * unit, 0}, {0, 0}}) == 0.0);
      BOOST_TEST(mentions(result.warnings.at(0), {"variable 2", "taken as zero"}));
      problem.matrix(1, 1) = -1e-9 * unit;
      BOOST_TEST(rejects([&] { static_cast<void>(calibrate(problem)); }, {"not be negative"}));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_kept_variance_of_zero_clears_its_row_or_is_a_contradiction) {
  // Clearing moves two entries by 0.3, and the other pair falls from 2.4 to 2.
  Calibration problem{.matrix = {{1, 0.3, 2.4}, {0.3, 0, 0}, {2.4, 0, 4}},
                      .diagonal = Diagonal::keep};
  const CalibrationResult result = calibrate(problem);
  verify_optimal(problem, result);
  BOOST_TEST(result.matrix.col(1).is_zero());
  BOOST_TEST(std::abs(result.distance - 0.5 * std::sqrt(2.0)) < 1e-6);
  problem.lower = 0.1;
  BOOST_TEST(calibrate(problem).status == Status::infeasible);

  Calibration floored{
      .matrix = {{2, 0}, {0, 0}}, .diagonal = Diagonal::keep, .min_eigenvalue = 0.01};
  BOOST_TEST(calibrate(floored).status == Status::infeasible);
  floored.covariance = true;
  BOOST_TEST(mentions(calibrate(floored).warnings.at(0), {"variable 2", "eigenvalue of 0"}));
}

BOOST_AUTO_TEST_CASE(variances_of_any_size_are_kept_and_scale_out) {
  const arma::vec deviation = arma::sqrt(arma::logspace(-11, 2, 20));
  Calibration problem = with_fixed(20, {{0, 19, 0.3}});
  problem.matrix %= deviation * deviation.t();
  problem.covariance = true;
  const CalibrationResult result = calibrate(problem);
  verify_optimal(problem, result);
  BOOST_TEST(result.matrix(0, 19) == problem.matrix(0, 19));
  arma::mat factor;
  BOOST_TEST(arma::chol(factor, result.matrix));
  problem.matrix *= 1e-12;
  BOOST_TEST(difference(calibrate(problem).matrix / (1e-12 * deviation * deviation.t()),
                        result.matrix / (deviation * deviation.t())) < 1e-9);
}

BOOST_AUTO_TEST_CASE(a_sample_correlation_of_few_observations_gets_a_cholesky_factor) {
  Random random(1);
  Calibration problem{.matrix = arma::symmatu(arma::cor(normals(random, 100, 200)))};
  problem.matrix.diag().ones();
  for (const double upper : {inf, 0.9}) {
    problem.upper = upper;
    const CalibrationResult result = calibrate(problem);
    verify_optimal(problem, result);
    BOOST_TEST(result.eigenvalue_floor == 1e-8);
    BOOST_TEST(result.distance < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(a_singular_sample_correlation_with_missing_entries_is_solved) {
  Random random(1);
  const arma::mat sample = arma::symmatu(arma::cor(normals(random, 20, 40)));
  Calibration problem{.matrix = sample, .missing_is_free = true};
  problem.matrix.diag(1).fill(arma::datum::nan);
  problem.matrix.diag(-1).fill(arma::datum::nan);
  const CalibrationResult result = calibrate(problem, {.max_iterations = 1000});
  BOOST_TEST(result.status == Status::solved);
  verify_valid(problem, result);
  BOOST_TEST(mentions(result.warnings.at(1), {"lower bound"}));
  // At this rank the other entries determine the missing ones.
  BOOST_TEST(difference(result.matrix, sample) < 1e-6);
}

BOOST_AUTO_TEST_CASE(constraints_with_no_strictly_feasible_point_are_solved) {
  // Rows 1 and 2 become equal, so both entries of the third column become their mean.
  Calibration merged{.matrix = {{1, 1, 0.2}, {1, 1, 0.6}, {0.2, 0.6, 1}},
                     .fixed = {{0, 1, 0}, {1, 0, 0}, {0, 0, 0}}};
  BOOST_TEST(difference(calibrate(merged).matrix, {{1, 1, 0.4}, {1, 1, 0.4}, {0.4, 0.4, 1}}) <
             1e-6);

  const std::vector<Calibration> problems{
      merged,
      with_fixed(30, {{0, 1, 1.0}}),
      with_fixed(30, {{0, 1, -1.0}, {1, 2, 1.0}, {7, 9, 1.0}}),
      with_fixed(30, {{0, 1, -0.5}, {0, 2, -0.5}, {1, 2, -0.5}}),
      {.matrix = detail::signed_matrix(5, 1), .upper = -0.25},
      {.matrix = detail::signed_matrix(5, 1), .lower = 1.0}};
  for (const Calibration& problem : problems) {
    for (const Method method : {Method::automatic, Method::descent}) {
      const CalibrationResult result =
          calibrate(problem, {.method = method, .max_iterations = 2000});
      BOOST_TEST(result.status == Status::solved);
      verify_valid(problem, result);
      BOOST_TEST(result.eigenvalue_floor == 0.0);
      BOOST_TEST(mentions(result.warnings.at(0), {"floor is 0"}));
    }
  }
  // Bounds alone can do the same: three correlations at most -1/2, or one at the limit of a floor.
  arma::mat upper = arma::ones(6, 6);
  upper.submat(0, 0, 2, 2).fill(-0.5);
  arma::mat lower = -arma::ones(6, 6);
  lower(2, 3) = lower(3, 2) = 0.8;
  for (const Calibration& problem :
       {Calibration{.matrix = detail::signed_matrix(6, 1), .upper = upper},
        Calibration{
            .matrix = detail::signed_matrix(6, 1), .lower = lower, .min_eigenvalue = 0.2}}) {
    const CalibrationResult result = calibrate(problem, {.max_iterations = 2000});
    BOOST_TEST(result.status == Status::solved);
    verify_valid(problem, result);
  }
  const Calibration nearly = with_fixed(30, {{0, 1, 0.99999}});
  verify_optimal(nearly, calibrate(nearly, {.max_iterations = 3000}));
}

BOOST_AUTO_TEST_CASE(a_signalling_nan_does_not_hide_the_bound_across_from_it) {
  const double na = std::numeric_limits<double>::signaling_NaN();
  const arma::mat bound{{na, 0.3}, {na, na}};
  BOOST_TEST(calibrate({.matrix = arma::eye(2, 2), .lower = bound}).matrix(0, 1) == 0.3);
  BOOST_TEST(calibrate({.matrix = arma::ones(2, 2), .upper = bound}).matrix(0, 1) == 0.3);
}

BOOST_AUTO_TEST_CASE(fixed_zeros_stay_exactly_zero) {
  Random random(2);
  Calibration problem{.matrix = detail::signed_matrix(80, 2)};
  problem.fixed =
      arma::conv_to<arma::mat>::from(arma::symmatu(uniforms(random, 0, 1, 80, 80)) < 0.9);
  problem.fixed.diag().zeros();
  problem.matrix %= 1.0 - problem.fixed;
  const CalibrationResult result = calibrate(problem);
  verify_optimal(problem, result);
  BOOST_TEST(arma::accu(arma::abs(result.matrix % problem.fixed)) == 0.0);
}

BOOST_AUTO_TEST_CASE(contradictions_are_proved_and_their_variables_named) {
  Calibration too_high = with_fixed(20, {{3, 4, 0.9}});
  too_high.min_eigenvalue = 0.2;
  const std::vector<std::pair<Calibration, std::vector<arma::uword>>> cases{
      {with_fixed(50, {{0, 1, 0.9}, {0, 2, 0.9}, {1, 2, -0.9}}), {0, 1, 2}},
      {with_fixed(50, {{4, 9, 0.9}, {9, 20, 0.9}, {20, 33, 0.9}, {4, 33, -0.5}}), {4, 9, 20, 33}},
      {with_fixed(20, {{0, 1, 1.0}, {1, 2, 0.9}, {2, 3, 0.9}, {0, 3, -0.5}}), {0, 1, 2, 3}},
      {with_fixed(20, {{5, 6, 1.001}}), {5, 6}},
      {too_high, {3, 4}}};
  for (const auto& [problem, conflict] : cases) {
    for (const Method method : {Method::automatic, Method::descent}) {
      const CalibrationResult result =
          calibrate(problem, {.method = method, .max_iterations = 500});
      BOOST_TEST_REQUIRE(result.status == Status::infeasible);
      BOOST_TEST(!result.valid);
      BOOST_TEST(result.conflict == conflict, boost::test_tools::per_element());
      // Free entries lie in [-1, 1], so no feasible X has <Z, X> above this.
      const arma::mat& Z = result.multiplier;
      const double largest =
          arma::accu(Z % problem.matrix % problem.fixed + arma::abs(Z) % (1.0 - problem.fixed));
      BOOST_TEST(arma::eig_sym(Z).min() > -1e-14);
      BOOST_TEST(largest < problem.min_eigenvalue.value_or(0.0) * arma::trace(Z) - 1e-9);
    }
  }
  BOOST_TEST(mentions(calibrate(cases[0].first).message, {"variables 1, 2, 3 contradict"}));
  // Twelve variables cannot all be correlated below -1/11.
  const CalibrationResult crowd =
      calibrate({.matrix = detail::signed_matrix(40, 1), .upper = -0.1});
  BOOST_TEST(crowd.status == Status::infeasible);
  BOOST_TEST(crowd.conflict.size() >= 12U);
}

BOOST_AUTO_TEST_CASE(likely_mistakes_get_a_warning) {
  BOOST_TEST(mentions(calibrate({.matrix = {{4, 1}, {1, 9}}}).warnings.at(0), {"`covariance`"}));
  const CalibrationResult averaged =
      calibrate({.matrix = {{1, 0.1, 0.2}, {0.11, 1, 0}, {0.4, 0, 1}}});
  BOOST_TEST(mentions(averaged.warnings.at(0), {"row 1, column 3"}));
  BOOST_TEST(std::abs(averaged.matrix(0, 2) - 0.3) < 1e-15);
  BOOST_TEST(!averaged.unchanged);
}

BOOST_AUTO_TEST_CASE(entries_and_bounds_in_the_wrong_units_get_a_warning) {
  const auto warning = [](const Calibration& problem) {
    const std::vector<std::string> warnings = calibrate(problem, {.max_iterations = 1}).warnings;
    return warnings.empty() ? "" : warnings[0];
  };
  BOOST_TEST(mentions(
      warning({.matrix = {{1, 0, 0}, {0, 1, -40}, {0, -40, 1}}, .labels = {"a", "b", "c"}}),
      {"row 2 (b), column 3 (c) is -40", "-0.4 meant"}));
  BOOST_TEST(
      mentions(warning({.matrix = {{1, 20, 30}, {20, 1, 0}, {30, 0, 1}}}), {"2 such", "percent"}));
  BOOST_TEST(mentions(warning({.matrix = {{100, 20}, {20, 100}}}), {"percent"}));
  BOOST_TEST(
      mentions(warning({.matrix = {{4, 60}, {60, 9}}, .covariance = true}), {"correlation of 10"}));
  BOOST_TEST(warning({.matrix = {{1, 1.1}, {1.1, 1}}}).empty());
  BOOST_TEST(warning({.matrix = {{400, 60}, {60, 900}}, .diagonal = Diagonal::keep}).empty());

  for (const double unit : {1e-5, 1e3}) {
    Calibration problem{.matrix = unit * arma::mat{{4, 3}, {3, 9}}, .covariance = true};
    for (const Calibration::Bound& bound : std::vector<Calibration::Bound>{
             arma::mat(unit * arma::mat{{4, 2}, {2, 9}}),
             arma::mat(unit * arma::mat{{inf, 2}, {2, inf}}), 2 * unit}) {
      problem.upper = bound;
      BOOST_TEST(mentions(warning(problem), {"upper", "correlation scale"}));
    }
    for (const Calibration::Bound& bound :
         std::vector<Calibration::Bound>{arma::mat{{1, 0.3}, {0.3, 1}}, 0.0, 0.3, 1e10}) {
      problem.upper = bound;
      BOOST_TEST(warning(problem).empty());
    }
  }
}

BOOST_AUTO_TEST_CASE(bad_input_names_the_place_and_the_cause) {
  const arma::mat good{{1, 0.5}, {0.5, 1}};
  const arma::mat holed{{1, arma::datum::nan}, {arma::datum::nan, 1}};
  const arma::mat ones = arma::ones(2, 2);
  const std::vector<std::pair<Calibration, std::string>> cases{
      {{.matrix = arma::ones(2, 3)}, "it is 2 x 3"},
      {{.matrix = {{1, inf}, {0, 1}}}, "row 1, column 2 is inf"},
      {{.matrix = holed}, "set missing_is_free"},
      {{.matrix = holed, .fixed = ones, .missing_is_free = true}, "no value to keep"},
      {{.matrix = good, .lower = 0.2, .upper = 0.1}, "above the upper bound"},
      {{.matrix = good, .lower = ones, .upper = 0.1}, "row 1, column 2"},
      {{.matrix = good, .lower = arma::mat(3, 3)}, "lower: it is 3 x 3"},
      {{.matrix = good, .upper = 0.1, .fixed = ones}, "outside its bounds"},
      {{.matrix = good, .fixed = 2.0 * ones}, "0 or 1"},
      {{.matrix = good, .weights = -ones}, "weights: row 1, column 1 is -1"},
      {{.matrix = good, .weights = arma::ones(3)}, "the vector has 3 entries"},
      {{.matrix = good, .diagonal = Diagonal::free, .covariance = true}, "cannot be free"},
      {{.matrix = good, .min_eigenvalue = -1.0}, "min_eigenvalue"}};
  for (const auto& c : cases)
    BOOST_TEST(rejects([&] { static_cast<void>(calibrate(c.first)); }, {c.second}));
  BOOST_TEST(rejects([&] { static_cast<void>(calibrate({.matrix = good}, {}, {arma::eye(3, 3)})); },
                     {"start.matrix"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
