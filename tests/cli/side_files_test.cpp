#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(side_files_suite)

/// Has a valid matrix, with and without labels, that stays valid under the tests' bounds.
struct SideShell : Shell {
  SideShell() {
    folder.write("named.csv",
                 ",Tin,Zinc,Rye\nTin,1,0.5,0.25\nZinc,0.5,1,0.125\nRye,0.25,0.125,1\n");
    folder.write("bare.csv", "1,0.5,0.25\n0.5,1,0.125\n0.25,0.125,1\n");
  }

  /// The arguments end with the flag that takes the side file.
  int calibrate_with(const std::string& arguments, const std::string& side) {
    folder.write("side", side);
    return run("svip calibrate --quiet -o out.csv " + arguments + " side");
  }

  /// Whether the result has these entries above its diagonal.
  [[nodiscard]] bool gives(double a, double b, double c) const {
    return difference(read_matrix(folder / "out.csv").values, {{1, a, b}, {a, 1, c}, {b, c, 1}}) <
           1e-6;
  }
};

BOOST_FIXTURE_TEST_CASE(entries_that_a_sparse_file_leaves_out_get_a_warning, SideShell) {
  const std::string banner = "%%MatrixMarket matrix coordinate real symmetric\n3 3 ";
  BOOST_TEST(calibrate_with("named.csv --upper", banner + "1\n2 1 0.375\n") == 0);
  BOOST_TEST((gives(0.375, 0, 0) && mentions(err, {"not listed", "bound of 0", "nan"})));
  BOOST_TEST(calibrate_with("named.csv --lower", banner + "1\n3 2 0.375\n") == 0);
  BOOST_TEST((gives(0.5, 0.25, 0.375) && mentions(err, {"bound of 0"})));
  BOOST_TEST(calibrate_with("named.csv --weights", banner + "1\n3 2 4\n") == 0);
  BOOST_TEST(mentions(err, {"weight of 0"}));

  BOOST_TEST(calibrate_with("named.csv --upper", banner + "3\n2 1 0.375\n3 1 nan\n3 2 0\n") == 0);
  BOOST_TEST((gives(0.375, 0.25, 0) && err.empty()));
  BOOST_TEST(calibrate_with("named.csv --fixed", banner + "1\n2 1 1\n") == 0);
  BOOST_TEST((gives(0.5, 0.25, 0.125) && err.empty()));
}

BOOST_FIXTURE_TEST_CASE(matching_by_position_gets_a_warning_where_it_is_in_doubt, SideShell) {
  const std::string caps = "1,0.375,1\n0.375,1,1\n1,1,1\n";
  BOOST_TEST(calibrate_with("bare.csv --upper", "Rye,Zinc,Tin\n" + caps) == 0);
  BOOST_TEST((gives(0.375, 0.25, 0.125) && mentions(err, {"side: its labels", "position"})));
  BOOST_TEST(calibrate_with("bare.csv --weights", "Rye,1\nZinc,2\nTin,3\n") == 0);
  BOOST_TEST(mentions(err, {"position"}));

  folder.write("shuffled.csv",
               ",Rye,Tin,Zinc\nTin,0.25,1,0.5\nZinc,0.125,0.5,1\nRye,1,0.25,0.125\n");
  BOOST_TEST(calibrate_with("shuffled.csv --upper", caps) == 0);
  BOOST_TEST((gives(0.375, 0.25, 0.125) && mentions(err, {"position", "rows"})));

  BOOST_TEST(calibrate_with("named.csv --upper", caps) == 0);
  BOOST_TEST((gives(0.375, 0.25, 0.125) && err.empty()));
  BOOST_TEST(calibrate_with("bare.csv --upper", "0,1,2\n" + caps) == 0);
  BOOST_TEST((gives(0.375, 0.25, 0.125) && err.empty()));
}

BOOST_FIXTURE_TEST_CASE(an_asymmetric_side_file_gets_a_warning, SideShell) {
  BOOST_TEST(calibrate_with("named.csv --upper", "1,1,0.75\n1,1,1\n0.125,1,1\n") == 0);
  BOOST_TEST(gives(0.5, 0.125, 0.125));
  BOOST_TEST(mentions(err, {"not symmetric", "(Tin, Rye) is 0.75", "0.125", "tighter"}));
  BOOST_TEST(calibrate_with("bare.csv --weights", "1,1,1\n1,1,5\n1,1,1\n") == 0);
  BOOST_TEST(mentions(err, {"(2, 3) is 5", "root mean square"}));
  BOOST_TEST(calibrate_with("named.csv --upper", "1,1,\n1,1,1\n0.125,1,1\n") == 0);
  BOOST_TEST((gives(0.5, 0.125, 0.125) && err.empty()));
}

BOOST_FIXTURE_TEST_CASE(a_failed_formula_among_weights_is_named_wherever_it_stands, SideShell) {
  for (const std::string weights :
       {"#DIV/0!\n2\n3\n", "1\n#DIV/0!\n3\n", "1\n2\n#DIV/0!\n", "#DIV/0!,2,3\n", "1,#DIV/0!,3\n",
        "Tin,#DIV/0!\nZinc,2\nRye,3\n", "name,weight\nTin,1\nZinc,#DIV/0!\nRye,3\n",
        "1,1,1\n1,1,1\n#DIV/0!,1,1\n"}) {
    BOOST_TEST(calibrate_with("named.csv --weights", weights) == 2);
    BOOST_TEST(mentions(err, {"side: line", "#DIV/0!", "mend the formula"}));
  }
}

BOOST_FIXTURE_TEST_CASE(side_files_are_matched_by_labels_of_two_levels, SideShell) {
  folder.write("levels.csv",
               ",,a,a,b\n,,1,2,1\na,1,1,0.5,0.25\na,2,0.5,1,0.125\nb,1,0.25,0.125,1\n");
  BOOST_TEST(calibrate_with("levels.csv --upper",
                            ",,b,a,a\n,,1,2,1\nb,1,,,0.125\na,2,,,\na,1,0.125,,\n") == 0);
  BOOST_TEST((gives(0.5, 0.125, 0.125) && err.empty()));
  // Only the first entry moves, by 0.25, and its weight is sqrt(4 * 9).
  for (const std::string header : {"", ",,0\n", "kind,years,weight\n", "kind,years,0\n"}) {
    BOOST_TEST(calibrate_with("levels.csv --upper 0.25 --json --weights",
                              header + "b,1,1\na,2,9\na,1,4\n") == 0);
    BOOST_TEST(std::abs(json()["distance"].get<double>() - 1.5 * std::sqrt(2.0)) < 1e-5);
  }
}

BOOST_FIXTURE_TEST_CASE(standard_input_goes_by_its_content, Shell) {
  std::string comment;
  for (int line = 0; line < 2000; ++line) comment += "* a line of the model's history\n";
  const std::string rows = "ROWS\n N c\n G r\nCOLUMNS\n x c 3 r 1\nRHS\n b r 2\nENDATA\n";
  for (const std::string& opening : {comment + "NAME m\n", "NAME m\n" + comment}) {
    folder.write("model", opening + rows);
    BOOST_TEST(run("cat model | svip solve - --json") == 0);
    BOOST_TEST(std::abs(json()["objective"].get<double>() - 6.0) < 1e-4);
  }
  BOOST_TEST(run(R"(printf 'X\n\0\0\0\3' | gzip | svip calibrate -)") == 2);
  BOOST_TEST(mentions(err, {"standard input", ".rds", "write.csv"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
