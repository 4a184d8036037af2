#include "tests/fuzz/parsers.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(damaged_input_suite)

/// Each folder is named after its parser. A seed is valid, unless its name starts with "refused".
BOOST_AUTO_TEST_CASE(every_cut_of_a_fuzzing_seed_is_read_or_refused) {
  int seeds = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(Path(SVIP_SOURCE_DIR) / "tests/fuzz/seeds")) {
    if (!entry.is_regular_file()) continue;
    ++seeds;
    const std::string parser = entry.path().parent_path().filename().string();
    const std::string whole = contents(entry.path());
    BOOST_TEST_CONTEXT(entry.path()) {
      BOOST_TEST(!parses(parser, ""));
      BOOST_TEST(parses(parser, whole) != entry.path().filename().string().starts_with("refused"));
      for (std::size_t length = 1; length < whole.size(); ++length)
        BOOST_CHECK_NO_THROW(parses(parser, whole.substr(0, length)));
    }
  }
  BOOST_TEST(seeds > 0);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
