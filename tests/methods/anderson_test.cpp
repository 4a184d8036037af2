#include "methods/anderson.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(anderson_suite)

BOOST_AUTO_TEST_CASE(a_slow_linear_map_is_solved_in_a_few_steps) {
  const arma::vec rates{0.99, 0.9, 0.5, -0.8};
  detail::Anderson anderson(4, 10);
  arma::vec w(4, arma::fill::zeros);
  for (int step = 0; step < 12; ++step) anderson.advance(w, arma::vec(rates % w + 1.0), 1.0, {});
  BOOST_TEST(difference(w, 1.0 / (1.0 - rates)) < 1e-6);
}

BOOST_AUTO_TEST_CASE(folding_a_long_vector_loses_neither_spread_nor_single_entries) {
  arma::vec rates(70'001);
  for (arma::uword i = 0; i < rates.n_elem; ++i) rates[i] = i % 2 == 0 ? 0.9 : -0.8;
  rates[1024] = 0.5;
  rates.back() = 0.99;
  detail::Anderson anderson(rates.n_elem, 10);
  arma::vec w(rates.n_elem, arma::fill::zeros);
  for (int step = 0; step < 25; ++step) anderson.advance(w, arma::vec(rates % w + 1.0), 1.0, {});
  BOOST_TEST(difference(w, 1.0 / (1.0 - rates)) < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_bad_extrapolation_falls_back_to_the_safe_step) {
  detail::Anderson anderson(1, 10);
  arma::vec w{0.0};
  anderson.advance(w, arma::vec{1.0}, 1.0, {});
  anderson.advance(w, arma::vec{1.5}, 0.5, {});
  BOOST_TEST(std::abs(w[0] - 2.0) < 1e-6);  // the secant's fixed point
  anderson.advance(w, arma::vec{100.0}, 1.0, {});
  BOOST_TEST(w[0] == 1.25);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
