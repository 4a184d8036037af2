#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(sparse_command_suite)

/// Has pairs.mtx: 50 separate pairs, with the entry 1.25. Each is cut back to 1 less the floor.
struct SparseShell : Shell {
  SparseShell() { folder.write("pairs.mtx", pairs("1", "1.25")); }

  static std::string pairs(const std::string& diagonal, const std::string& entry) {
    std::string text = "%%MatrixMarket matrix coordinate real symmetric\n100 100 150\n";
    const auto add = [&](int i, int j, const std::string& value) {
      text += std::to_string(i) + " " + std::to_string(j) + " " + value + "\n";
    };
    for (int i = 1; i <= 100; ++i) add(i, i, diagonal);
    for (int i = 1; i <= 50; ++i) add(i + 50, i, entry);
    return text;
  }

  [[nodiscard]] bool has_distance(double expected) const {
    return std::abs(json()["distance"].get<double>() - expected) <= 2e-6 * expected;
  }
};

BOOST_FIXTURE_TEST_CASE(a_coordinate_file_stays_sparse, SparseShell) {
  BOOST_TEST(run("svip calibrate pairs.mtx --keep-zeros --json -o out.mtx --report r.html") == 0);
  BOOST_TEST((json()["method"] == "sparse-dual" && has_distance(2.5)));
  BOOST_TEST(json()["smallest_eigenvalue"].get<double>() <= 1e-5);
  BOOST_TEST(contents(folder / "out.mtx")
                 .starts_with("%%MatrixMarket matrix coordinate real symmetric\n100 100 150\n"));
  BOOST_TEST(mentions(contents(folder / "r.html"), {"Changes", "moved most"}));
  BOOST_TEST(run("gzip <out.mtx | svip calibrate - --keep-zeros | cmp - out.mtx") == 0);
  BOOST_TEST(mentions(err, {"returned unchanged"}));
  BOOST_TEST(run("iconv -t UTF-16 out.mtx | svip calibrate - --keep-zeros | cmp - out.mtx") == 0);
}

BOOST_FIXTURE_TEST_CASE(side_files_may_be_sparse_or_dense, SparseShell) {
  folder.write("upper.mtx", pairs("1", "0.75"));
  BOOST_TEST(run("yes 3 | head -100 >w.csv; svip calibrate pairs.mtx --keep-zeros --json --quiet "
                 "--upper upper.mtx --weights w.csv -o out.npy") == 0);
  BOOST_TEST((has_distance(15.0) && err.empty()));
  BOOST_TEST(run("svip calibrate pairs.mtx --keep-zeros --json --upper out.npy") == 0);
  BOOST_TEST(has_distance(5.0));

  BOOST_TEST(run("svip calibrate pairs.mtx --keep-zeros --lower 0.1") == 2);
  BOOST_TEST(mentions(err, {"--keep-zeros", "row 1, column 2", "[0.1, inf]"}));
  BOOST_TEST(run("svip calibrate pairs.mtx --keep-zeros --json --lower pairs.mtx") == 3);
  BOOST_TEST((json()["conflict"].size() == 2U && json()["certificate"].size() == 2U));
}

BOOST_FIXTURE_TEST_CASE(a_state_of_either_kind_starts_either_route, SparseShell) {
  BOOST_TEST(run("svip calibrate pairs.mtx --keep-zeros --json --checkpoint sparse.state && "
                 "svip calibrate pairs.mtx --json --checkpoint dense.state") == 0);
  BOOST_TEST(contents(folder / "sparse.state").starts_with("svip state 2 100 150 "));
  for (const char* rest :
       {"sparse.state --keep-zeros", "dense.state --keep-zeros", "sparse.state"}) {
    BOOST_TEST(run(std::string("svip calibrate pairs.mtx --json --warm-start ") + rest) == 0);
    BOOST_TEST(has_distance(2.5));
  }
  BOOST_TEST(
      run("head -c 999 sparse.state | svip calibrate pairs.mtx --keep-zeros --warm-start -") == 2);
  BOOST_TEST(mentions(err, {"cut short"}));
}

BOOST_FIXTURE_TEST_CASE(a_table_keeps_its_zeros_and_labels, Shell) {
  folder.write("in.csv", ",a,b,c\na,1,0.9,0\nb,0.9,1,0.9\nc,0,0.9,1\n");
  BOOST_TEST(run("cat in.csv | svip calibrate - --keep-zeros -o out.csv") == 0);
  const LabelledMatrix result = read_matrix(folder / "out.csv");
  const double x = std::sqrt(0.5);
  BOOST_TEST(difference(result.values, {{1, x, 0}, {x, 1, x}, {0, x, 1}}) <= 1e-5);
  BOOST_TEST((result.values(0, 2) == 0.0 && result.labels.at(2) == "c"));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
