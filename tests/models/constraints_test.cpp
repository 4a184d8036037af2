#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(constraints_suite)

using Views = std::vector<PairConstraint>;

Calibration three_assets() {
  return {.matrix = {{1, 0.2, 0.1}, {0.2, 1, 0}, {0.1, 0, 1}}, .labels = {"Oil", "Gold", "US 10y"}};
}

arma::mat solved_with(Calibration problem, const Views& views) {
  add_constraints(problem, views);
  const CalibrationResult result = calibrate(problem, {.tolerance = 1e-9});
  BOOST_TEST(result.status == Status::solved);
  return result.matrix;
}

boost::test_tools::predicate_result refuses(Calibration problem, const Views& views,
                                            const std::vector<std::string>& parts) {
  return rejects([&] { add_constraints(problem, views); }, parts);
}

/// With two entries at 0.9, the determinant is 0 where the third is 2 * 0.9^2 - 1.
BOOST_AUTO_TEST_CASE(a_value_is_held_and_the_rest_gives_way) {
  const arma::mat X = solved_with(three_assets(), {{"Oil", "Gold", 0.9}, {"3", "oil", 0.9}});
  BOOST_TEST(X(0, 1) == 0.9);
  BOOST_TEST(X(0, 2) == 0.9);
  BOOST_TEST(std::abs(X(1, 2) - 0.62) < 1e-6);
}

BOOST_AUTO_TEST_CASE(a_value_with_a_weight_is_a_target) {
  Calibration problem = three_assets();
  problem.weights = arma::vec{1, 4, 9};
  add_constraints(problem, {{.a = "Gold", .b = "Oil", .value = 0.9, .weight = 10}});
  BOOST_TEST(difference(problem.matrix, {{1, 0.9, 0.1}, {0.9, 1, 0}, {0.1, 0, 1}}) == 0.0);
  BOOST_TEST(difference(problem.weights, {{1, 10, 3}, {10, 4, 6}, {3, 6, 9}}) == 0.0);
  BOOST_TEST(std::get<double>(problem.lower) == -inf);
  BOOST_TEST(std::get<double>(problem.upper) == inf);
}

BOOST_AUTO_TEST_CASE(bounds_add_to_those_that_are_there) {
  Calibration problem = three_assets();
  problem.lower = 0.05;
  const Views views{{.a = "Oil", .b = "Gold", .lower = 0.3},
                    {.a = "Gold", .b = "Oil", .lower = 0.3, .upper = 0.5},
                    {.a = "US.10y", .b = "Gold", .lower = -1},
                    {.a = "1", .b = "3", .upper = 0.07}};
  BOOST_TEST(difference(solved_with(problem, views),
                        {{1, 0.3, 0.07}, {0.3, 1, 0.05}, {0.07, 0.05, 1}}) < 1e-8);
}

BOOST_AUTO_TEST_CASE(a_value_fills_a_gap_and_is_a_correlation_among_covariances) {
  const double gap = arma::datum::nan;
  const Calibration problem{.matrix = {{4, gap}, {gap, 9}}, .covariance = true};
  for (const std::optional<double> weight : {std::optional<double>(), std::optional(2.0)}) {
    const arma::mat X =
        solved_with(problem, {{.a = "1", .b = "2", .value = 0.5, .weight = weight}});
    BOOST_TEST(difference(X, {{4, 3}, {3, 9}}) < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(a_label_that_is_a_number_comes_before_a_position) {
  Calibration problem{.matrix = arma::eye(3, 3), .labels = {"2", "5", "1"}};
  BOOST_TEST(solved_with(problem, {{"1", "2.0", 0.5}})(0, 2) == 0.5);
}

BOOST_AUTO_TEST_CASE(a_sparse_problem_takes_the_same_list) {
  SparseCalibration problem{.matrix = arma::sp_mat(three_assets().matrix), .upper = 0.5};
  add_constraints(problem, {{"1", "2", 0.4}, {.a = "3", .b = "1", .value = 0.7, .weight = 3}});
  BOOST_TEST(difference(arma::mat(calibrate_sparse(problem).matrix),
                        {{1, 0.4, 0.5}, {0.4, 1, 0}, {0.5, 0, 1}}) < 1e-6);
  const auto move_a_zero = [&] { add_constraints(problem, {{"2", "3", 0.1}}); };
  BOOST_TEST(rejects(move_a_zero, {"(2, 3)", "`keep_zeros`"}));
}

BOOST_AUTO_TEST_CASE(a_bad_constraint_is_named) {
  Calibration problem = three_assets();
  problem.upper = 0.8;
  problem.fixed = {{0, 0, 1}, {0, 0, 0}, {0, 0, 0}};
  const std::vector<std::pair<Views, std::vector<std::string>>> cases{
      {{{.a = "Oil", .b = "Gild", .value = 0, .line = 7}}, {"line 7", "Gild", "mean \"Gold\""}},
      {{{"1", "4", 0}}, {"constraint 1", "\"4\"", "1 to 3"}},
      {{{"Oil", "Gold", 0.5}, {"2", "1", 0.6}}, {"constraint 2", "twice", "0.5", "0.6"}},
      {{{"Oil", "Gold", 0.5}, {"Oil", "Gold", 0.6, {}, {}, 2}}, {"twice"}},
      {{{"Oil", "Gold", {}, 0.5, 0.4}}, {"(Oil, Gold)", "above its upper bound"}},
      {{{"Oil", "Gold", 0.1, 0.2}}, {"outside its bounds"}},
      {{{"Oil", "Gold", 0.9}}, {"upper bound 0.8"}},
      {{{"Oil", "Gold", inf}}, {"value inf"}},
      {{{"Oil", "Gold", 0.1, {}, {}, -1}}, {"weight -1"}},
      {{{"Oil", "Oil", 0.5}}, {"diagonal"}},
      {{{"Oil", "3", 0.5}}, {"stays at 0.1", "fixed"}}};
  for (const auto& [views, parts] : cases) BOOST_TEST(refuses(problem, views, parts));
}

BOOST_AUTO_TEST_CASE(a_refused_list_changes_nothing) {
  Calibration problem = three_assets();
  BOOST_CHECK_THROW(add_constraints(problem, {{"1", "2", 0.5, 0.0, {}, 2}, {"1", "1", 0.5}}),
                    InputError);
  BOOST_TEST(difference(problem.matrix, three_assets().matrix) == 0.0);
  BOOST_TEST(problem.weights.empty());
  BOOST_TEST(std::holds_alternative<double>(problem.lower));
}

BOOST_AUTO_TEST_CASE(a_side_input_is_matched_by_label) {
  const LabelledMatrix side{{{1, 2, 3}, {2, 4, 5}, {3, 5, 6}}, {"X10y", "spare", "S.P.500"}};
  const std::vector<std::string> labels{"S&P 500", "10Y"};
  const LabelledMatrix matched = match_by_label(side, labels);
  BOOST_TEST(difference(matched.values, {{6, 3}, {3, 1}}) == 0.0);
  BOOST_TEST(matched.labels == labels);
  BOOST_TEST(difference(match_by_label({arma::vec{1, 2, 3}, side.labels}, labels).values,
                        arma::vec{3, 1}) == 0.0);
  BOOST_TEST(rejects([&] { static_cast<void>(match_by_label(side, {"spare", "Oil"})); }, {"Oil"}));
  BOOST_TEST(rejects(
      [&] {
        static_cast<void>(match_by_label({side.values, {"a", "a", "b"}}, {"a", "b"}));
      },
      {"\"a\"", "twice"}));
}

BOOST_AUTO_TEST_CASE(a_side_input_without_labels_is_matched_by_position) {
  const arma::vec weights{1, 2};
  BOOST_TEST(difference(match_by_label({weights}, {"a", "b"}).values, weights) == 0.0);
  BOOST_TEST(difference(match_by_label({weights, {"0", "1"}}, {"a", "b"}).values, weights) == 0.0);
  BOOST_TEST(mentions(match_by_label({weights, {"b", "a"}}, {}).warnings.at(0), {"position"}));
  BOOST_TEST(rejects(
      [&] {
        static_cast<void>(match_by_label({weights}, {"a", "b", "c"}));
      },
      {"2 variables", "3"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
