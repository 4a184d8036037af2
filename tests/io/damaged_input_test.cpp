#include "tests/fuzz/parsers.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(damaged_input_suite)

BOOST_AUTO_TEST_CASE(every_cut_of_an_example_is_read_or_refused) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"csv", "matrices/stressed.csv"},
      {"matrix_market", "inequalities/obstacle.mtx"},
      {"problem", "inequalities/traffic.json"},
      {"mps", "programs/portfolio.qps"},
      {"sdpa", "programs/pentagon.dat-s"}};
  for (const auto& [parser, name] : cases) {
    const std::string whole = contents(example(name));
    BOOST_TEST(!parses(parser, ""));
    for (std::size_t length = 1; length <= whole.size(); ++length)
      BOOST_CHECK_NO_THROW(parses(parser, whole.substr(0, length)));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
