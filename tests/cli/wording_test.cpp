#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(wording_suite)

using Cases = std::vector<std::pair<std::string, std::vector<std::string>>>;

BOOST_FIXTURE_TEST_CASE(errors_name_files_and_flags, Shell) {
  folder.write("good.csv", "1,0.5\n0.5,1\n");
  folder.write("three.csv", "1,0,0\n0,1,0\n0,0,1\n");
  folder.write("grouped.csv", "2,000;1,500\n1,500;2,000\n");
  folder.write("corner.csv", "0,1,2\n1,1,0.5\n2,0.5,1\n");
  folder.write("wide.csv", "1,2,3\n4,5,6\n");
  folder.write("holed.csv", ",a,b\na,1,\nb,,1\n");
  write_matrix(folder / "holed.npy", {{1, arma::datum::nan}, {arma::datum::nan, 1}});
  const Cases cases{
      {"holed.npy",
       {"error: holed.npy: row 2, column 1 is nan; to fill", "--missing complete",
        "--missing free\n"}},
      {"holed.csv", {"holed.csv: line 2, column 3: the entry (a, b) is missing", "--missing free"}},
      {"grouped.csv", {"grouped.csv: line 1: ", "--decimal comma or --decimal point"}},
      {"good.csv --weights grouped.csv", {"grouped.csv: line 1: ", "--decimal"}},
      {"corner.csv", {"corner.csv: line 1: ", "--labels both", "--labels none"}},
      {"wide.csv", {"wide.csv: ", "not square", "--labels or --delimiter"}},
      {"good.csv --upper three.csv", {"error: --upper three.csv: it is 3 x 3"}},
      {"good.csv --fixed good.csv", {"error: --fixed good.csv: row 2, column 1 is 0.5"}},
      {"good.csv --lower 0.6 --warm-start three.csv", {"error: --warm-start three.csv: it is 3"}},
      {"good.csv --covariance --diagonal free", {"error: --diagonal: it cannot be free"}}};
  for (const auto& [arguments, parts] : cases) {
    BOOST_TEST(run("svip calibrate " + arguments) == 2);
    BOOST_TEST(mentions(err, parts));
  }
}

BOOST_FIXTURE_TEST_CASE(warnings_name_flags_in_every_output, Shell) {
  folder.write("covariance.csv", "400,30\n30,900\n");
  folder.write("blank.csv", ",,\n,1,0.5\n,0.5,1\n");
  folder.write("sas.csv", "_TYPE_,_NAME_,a,b\nCOV,a,4,2\nCOV,b,2,4\nCORR,a,1,0.5\nCORR,b,0.5,1\n");
  const Cases cases{
      {"covariance.csv", {"use --covariance"}},
      {"covariance.csv --covariance --upper 200", {"with --covariance", "use --diagonal keep"}},
      {"blank.csv", {"use --missing free"}},
      {"sas.csv", {"(--covariance reads the covariances)"}}};
  for (const auto& [arguments, parts] : cases) {
    BOOST_TEST(run("svip calibrate --json --report r.html " + arguments) == 0);
    BOOST_TEST(mentions(err, parts));
    BOOST_TEST(mentions(json()["warnings"].dump(), parts));
    BOOST_TEST(mentions(contents(folder / "r.html"), parts));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
