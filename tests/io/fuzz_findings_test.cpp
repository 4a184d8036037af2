#include "tests/fuzz/parsers.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(fuzz_findings_suite)

BOOST_AUTO_TEST_CASE(inputs_that_once_crashed_a_parser_are_read_or_refused) {
  for (const auto& file :
       std::filesystem::directory_iterator(Path(SVIP_SOURCE_DIR) / "tests/fuzz/findings")) {
    for (const std::string_view parser : parser_names)
      BOOST_CHECK_NO_THROW(parses(parser, contents(file.path())));
  }
}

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
