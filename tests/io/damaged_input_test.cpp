#include "tests/fuzz/parsers.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(damaged_input_suite)

/// The files in the folders of a folder.
std::vector<Path> samples_in(const std::string& folder) {
  const Path top = Path(SVIP_SOURCE_DIR) / folder;
  std::vector<Path> samples;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(top)) {
    if (entry.is_regular_file() && entry.path().parent_path() != top)
      samples.push_back(entry.path());
  }
  BOOST_TEST(!samples.empty());
  return samples;
}

std::string parser_of(const Path& seed) {
  return seed.parent_path().filename().string();
}

void check_every_cut(const std::string& parser, const std::string& whole) {
  BOOST_TEST(!parses(parser, ""));
  for (std::size_t length = 1; length <= whole.size(); ++length)
    BOOST_CHECK_NO_THROW(parses(parser, whole.substr(0, length)));
}

/// A seed is valid, unless its name starts with "refused".
BOOST_AUTO_TEST_CASE(every_cut_of_a_fuzzing_seed_is_read_or_refused) {
  for (const Path& seed : samples_in("tests/fuzz/seeds")) {
    BOOST_TEST_CONTEXT(seed) {
      BOOST_TEST(parses(parser_of(seed), contents(seed)) !=
                 seed.filename().string().starts_with("refused"));
      check_every_cut(parser_of(seed), contents(seed));
    }
  }
}

/// An example goes to the parser that has a seed with its extension, as in tests/fuzz/run.sh.
BOOST_AUTO_TEST_CASE(every_cut_of_an_example_is_read_or_refused) {
  const std::vector<Path> seeds = samples_in("tests/fuzz/seeds");
  for (const Path& sample : samples_in("data")) {
    BOOST_TEST_CONTEXT(sample) {
      const auto seed = std::ranges::find(seeds, sample.extension(), &Path::extension);
      BOOST_TEST_REQUIRE((seed != seeds.end()));
      check_every_cut(parser_of(*seed), contents(sample));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
