#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(shared_cases_suite)

BOOST_FIXTURE_TEST_CASE(every_small_case_passes_its_check, Shell) {
  if (!has_shared_folder()) return;
  const int code =
      run("python3 '" + shared("cases/check.py").string() + "' \"$(command -v svip)\"");
  BOOST_TEST(code == 0, out << err);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
