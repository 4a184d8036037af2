#include "methods/termination/stall_watch.hpp"

#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(stall_watch_suite)

/// The iteration at which the watch speaks, or 0 if it has not by `last`.
std::int64_t stall_of(const std::function<double(double)>& error, std::int64_t last,
                      std::int64_t stride = 1) {
  detail::StallWatch watch;
  for (std::int64_t k = 1; k <= last; k += stride) {
    if (watch.has_stalled(k, error(static_cast<double>(k)))) return k;
  }
  return 0;
}

BOOST_AUTO_TEST_CASE(noise_at_rounding_level_is_a_stall) {
  Random random(1);
  // 2^-k meets the noise at k = 50.
  const auto noisy = [&](double k) { return std::exp2(-k) + 1e-15 * random.uniform(1.0, 3.0); };
  for (const std::int64_t stride : {1, 10}) {
    const std::int64_t stall = stall_of(noisy, 1000, stride);
    BOOST_TEST(stall > 80);
    BOOST_TEST(stall < 200);
  }
  BOOST_TEST(stall_of([](double) { return 0.0; }, 1000) == 32);
}

BOOST_AUTO_TEST_CASE(a_slow_run_is_not) {
  BOOST_TEST(stall_of([](double k) { return std::pow(0.9995, k); }, 70'000) == 0);
  BOOST_TEST(stall_of([](double k) { return 1e-12 / std::sqrt(k); }, 70'000) == 0);
  BOOST_TEST(stall_of([](double) { return 1e-9; }, 70'000) == 0);
  BOOST_TEST(stall_of([](double k) { return k < 5 ? 0.0 : 1.0 / k; }, 70'000) == 0);
  BOOST_TEST(stall_of([](double) { return arma::datum::nan; }, 1000) == 0);
}

BOOST_AUTO_TEST_CASE(the_level_of_rounding_can_be_given) {
  detail::StallWatch watch(1e-8);
  BOOST_TEST(!watch.has_stalled(1, 1e-9));
  BOOST_TEST(watch.has_stalled(40, 2e-9));
  BOOST_TEST(watch.least_error() == 1e-9);
  BOOST_TEST(mentions(detail::out_of_reach(1e-20, 1e-9), {"rounding", "1e-20", "1e-09"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
