#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(pairwise_suite)

const double gap = arma::datum::nan;

/// By the definition, in extended precision.
double by_definition(const arma::mat& series, arma::uword i, arma::uword j, bool covariance) {
  std::vector<std::array<long double, 2>> rows;
  for (arma::uword t = 0; t < series.n_rows; ++t) {
    if (!std::isnan(series(t, i) + series(t, j))) rows.push_back({series(t, i), series(t, j)});
  }
  long double sum_x = 0;
  long double sum_y = 0;
  for (const auto& [x, y] : rows) {
    sum_x += x;
    sum_y += y;
  }
  long double xx = 0;
  long double yy = 0;
  long double xy = 0;
  for (const auto& [x, y] : rows) {
    const long double u = x - sum_x / rows.size();
    const long double v = y - sum_y / rows.size();
    xx += u * u;
    yy += v * v;
    xy += u * v;
  }
  return static_cast<double>(xy / (covariance ? rows.size() - 1.0L : std::sqrt(xx * yy)));
}

void check_against_definition(const arma::mat& series) {
  const arma::mat correlations = estimate_pairwise({series}).values;
  const arma::mat covariances = estimate_pairwise({series}, true).values;
  for (arma::uword j = 0; j < series.n_cols; ++j) {
    for (arma::uword i = 0; i < series.n_cols; ++i) {
      const double scale = std::sqrt(by_definition(series, i, i, true)) *
                           std::sqrt(by_definition(series, j, j, true));
      BOOST_TEST(std::abs(correlations(i, j) - by_definition(series, i, j, false)) < 1e-12);
      BOOST_TEST(std::abs(covariances(i, j) - by_definition(series, i, j, true)) < 1e-12 * scale);
    }
  }
}

std::string warnings_for(const arma::mat& series, bool covariance = false) {
  std::string all;
  for (const std::string& warning : estimate_pairwise({series}, covariance).warnings)
    all += warning + "\n";
  return all;
}

/// The pair (1, 2) shares x = 1, 2, 3 and y = 1, 3, 2, so that sum(uv) = 1 and sum(uu) = 2.
BOOST_AUTO_TEST_CASE(each_pair_uses_the_rows_that_it_shares) {
  const LabelledMatrix data{{{1, 1, gap}, {2, 3, gap}, {3, 2, gap}, {-6, gap, 1}, {gap, gap, -1}},
                            {"x", "y", "z"},
                            {"of the reader"}};
  PairwiseEstimate estimate = estimate_pairwise(data);
  BOOST_TEST(estimate.labels == data.labels);
  BOOST_TEST(estimate.warnings == data.warnings);
  BOOST_TEST(difference(estimate.values.replace(gap, 9), {{1, 0.5, 9}, {0.5, 1, 9}, {9, 9, 1}}) <
             1e-15);
  BOOST_TEST(difference(4 * arma::square(estimate.overlap_weights),
                        {{4, 3, 1}, {3, 3, 0}, {1, 0, 2}}) < 1e-14);
  BOOST_TEST(difference(estimate_pairwise(data, true).values.replace(gap, 9),
                        {{50.0 / 3, 0.5, 9}, {0.5, 1, 9}, {9, 9, 2}}) < 1e-14);
}

BOOST_AUTO_TEST_CASE(gaps_offsets_and_units_cost_no_digits) {
  Random random(1);
  const arma::rowvec units{1, 1e-140, 1e140, 1e-4, 1, 1, 1e6, 1};
  const arma::rowvec offsets{0, 0, 5, 1e6, -1e9, 1e4, 0, 1};
  for (const double share_of_gaps : {0.0, 0.1, 0.5}) {
    arma::mat series = normals(random, 90, 8) * normals(random, 8, 8);
    series.each_row() += offsets;
    series.each_row() %= units;
    series.elem(arma::find(uniforms(random, 0, 1, 90, 8) < share_of_gaps)).fill(gap);
    check_against_definition(series);
  }
}

BOOST_AUTO_TEST_CASE(a_level_outside_the_shared_rows_costs_no_digits) {
  Random random(2);
  arma::mat series = normals(random, 60, 3);
  series.col(0).head(30) += 1e9;
  series.col(1).head(30).fill(gap);
  series.col(2).tail(25).fill(gap);
  const arma::mat correlations = estimate_pairwise({series}).values;
  BOOST_TEST(std::abs(correlations(0, 1) - by_definition(series, 0, 1, false)) < 1e-14);
  BOOST_TEST(std::abs(correlations(0, 2) - by_definition(series, 0, 2, false)) < 1e-14);
}

BOOST_AUTO_TEST_CASE(a_series_that_is_flat_where_it_meets_another_has_no_correlation_with_it) {
  const arma::mat series{{0.1, 1}, {0.1, -2}, {0.1, 4}, {-0.7, gap}};
  BOOST_TEST(std::isnan(estimate_pairwise({series}).values(0, 1)));
  BOOST_TEST(estimate_pairwise({series}, true).values(0, 1) == 0.0);
}

BOOST_AUTO_TEST_CASE(a_series_that_gives_no_estimate_is_named) {
  const auto with_cash = [](const arma::vec& cash) {
    return [=] {
      static_cast<void>(
          estimate_pairwise({arma::join_rows(arma::vec{1, -2, 4}, cash), {"Oil", "Cash"}}));
    };
  };
  BOOST_TEST(rejects(with_cash({0.1, gap, 0.1}), {"Cash", "column 2", "constant"}));
  BOOST_TEST(rejects(with_cash({gap, gap, gap}), {"Cash", "empty"}));
  BOOST_TEST(rejects(with_cash({gap, 1, gap}), {"Cash", "only 1 value"}));
  BOOST_TEST(rejects(with_cash({0, gap, -inf}), {"Cash", "infinite in row 3"}));
  BOOST_TEST(rejects([] { static_cast<void>(estimate_pairwise({})); }, {"at least 2 rows"}));
  BOOST_TEST(rejects(
      [] {
        static_cast<void>(estimate_pairwise({arma::eye(3, 2), {"a"}}));
      },
      {"labels", "2 columns"}));
}

BOOST_AUTO_TEST_CASE(a_constant_series_has_covariances_of_zero) {
  const arma::mat series{{1, 0.1}, {-1, 0.1}, {0, 0.1}};
  BOOST_TEST(difference(estimate_pairwise({series}, true).values, {{1, 0}, {0, 0}}) == 0.0);
  BOOST_TEST(mentions(warnings_for(series, true), {"column 2", "constant"}));
}

BOOST_AUTO_TEST_CASE(prices_get_a_warning_and_returns_get_none) {
  Random random(3);
  for (int trial = 0; trial < 10; ++trial) {
    for (const arma::uword days : {30, 250}) {
      arma::mat returns = 0.015 * normals(random, days, 4);
      const arma::mat prices = 40.0 * arma::cumprod(1.0 + returns);
      BOOST_TEST(mentions(warnings_for(prices), {"looks like prices"}));
      BOOST_TEST(warnings_for(1.0 + returns).empty());
      BOOST_TEST(warnings_for(170.0 + 500.0 * returns).empty());  // heights
      returns.col(0) = 1e-4 * prices.col(0) / 40.0;               // the return on cash
      BOOST_TEST(warnings_for(returns).empty());
    }
  }
  arma::mat mixed = 0.01 * normals(random, 250, 3);
  mixed.col(1) = 100.0 * arma::cumprod(1.0 + mixed.col(1));
  BOOST_TEST(mentions(warnings_for(mixed), {"series 2 looks like prices"}));
}

BOOST_AUTO_TEST_CASE(other_doubtful_tables_get_a_warning) {
  BOOST_TEST(mentions(warnings_for({{1, 0.5, 0}, {0.5, 1, -0.2}, {0, -0.2, 1}}), {"already"}));
  BOOST_TEST(mentions(warnings_for({{1, -99.99}, {-1, 2}, {0, 1}}), {"series 2", "-99.99"}));
  BOOST_TEST(mentions(warnings_for({{1, gap}, {-1, 2}, {0, -1}}), {"share only 2 rows"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
