#include "io/constraint_table.hpp"
#include "io/side_table.hpp"
#include "io/symmetric_table.hpp"
#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(pair_lists_suite)

using Names = std::vector<std::string>;
using detail::SideRole;

detail::Table listed(const std::string& text, const detail::TableOptions& options = {}) {
  detail::InputFile file("in.csv", text);
  Names warnings;
  return detail::read_symmetric_table(file, options, warnings);
}

/// For the variables x, y and z, with 9 for NaN.
arma::mat side_list(const std::string& text, SideRole role) {
  detail::InputFile file("side.csv", text);
  Names warnings;
  return detail::read_side_table(file, role, {arma::eye(3, 3), {"x", "y", "z"}}, {}, warnings)
      .replace(arma::datum::nan, 9.0);
}

/// A line for each, with a dash for what is unset.
std::string constraints_in(const std::string& text) {
  detail::InputFile file("views.csv", text);
  std::ostringstream lines;
  for (const PairConstraint& view : detail::read_constraint_table(file, {})) {
    lines << view.a << '|' << view.b;
    for (const std::optional<double>& number : {view.value, view.lower, view.upper, view.weight})
      number ? lines << ' ' << *number : lines << " -";
    lines << '\n';
  }
  return lines.str();
}

BOOST_AUTO_TEST_CASE(long_tables_as_programs_write_them_give_the_matrix) {
  const arma::mat clean{{1, 0.5, -0.25}, {0.5, 1, 0.125}, {-0.25, 0.125, 1}};
  const std::string pairs = "z,x,0.5\nz,y,-0.25\nx,y,0.125\n";
  const Names zxy{"z", "x", "y"};
  const std::vector<std::pair<std::string, Names>> cases{
      {pairs, zxy},
      {"first,second,rho\n" + pairs + "y,z,-0.25\nx,x,1\n", zxy},
      {",,0\n" + pairs, zxy},
      {"a,b,value,note\nz,x,0.5,checked\nz,y,-0.25,\nx,y,0.125,from the desk\n", zxy},
      {"level_0,level_1,0\n" + pairs, zxy},
      {"Our view, 2024\n\nAsset 1,Asset 2,r\n" + pairs + "\nSource: the desk\n", zxy},
      {",a,b,value\n1,z,x,0.5\n2,z,y,-0.25\n5,x,y,0.125\n", zxy},
      {"\"Var1\" \"Var2\" \"Freq\"\n\"1\" z x 0.5\n\"2\" z y -0.25\n\"3\" x y 0.125\n", zxy},
      {"a;b;value\r\nz;x;0,5\r\nz;y;(0,25)\r\nx;y;12,5%\r\n", zxy},
      {"rho\ta\tb\n0.5\tz\tx\n-0.25\tz\ty\n0.125\tx\ty\n", zxy},
      {"z,z,1\n,x,0.5\n,y,-0.25\nx,x,1\n,y,0.125\n", zxy},
      {"1,2,0.5\n1,3,-0.25\n2,3,0.125\n", {"1", "2", "3"}},
      {"i,j,corr\n7203,6758,0.5\n7203,9984,-0.25\n6758,9984,0.125\n", {"7203", "6758", "9984"}}};
  for (const auto& [text, labels] : cases) {
    BOOST_TEST_CONTEXT(text) {
      detail::Table table;
      BOOST_CHECK_NO_THROW(table = listed(text));
      BOOST_TEST(difference(table.values, clean) == 0.0);
      BOOST_TEST(table.row_labels == labels);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_pair_that_is_left_out_is_missing) {
  BOOST_TEST(difference(listed("x,y,0.5\ny,z,0.25\n").values.replace(arma::datum::nan, 9.0),
                        {{1, 0.5, 9}, {0.5, 1, 0.25}, {9, 0.25, 1}}) == 0.0);
}

BOOST_AUTO_TEST_CASE(a_small_matrix_is_no_list) {
  BOOST_TEST(difference(listed("1,2,3\n2,5,1\n3,1,14\n").values,
                        {{1, 2, 3}, {2, 5, 1}, {3, 1, 14}}) == 0.0);
  BOOST_TEST(difference(listed(",x,y\nx,4,1\ny,1,9\n").values, {{4, 1}, {1, 9}}) == 0.0);
}

BOOST_AUTO_TEST_CASE(a_fault_in_a_long_table_is_refused_with_its_line) {
  const std::string top = "a,b,rho\nx,y,0.5\nx,z,0.1\n";
  const std::vector<std::pair<std::string, Names>> cases{
      {top + "y,x,0.6\n", {"line 4", "(y, x)", "0.6", "0.5 on line 2"}},
      {top + "y,z,high\nz,z,1\n", {"line 4, column 3", "high", "(y, z)"}},
      {top + "y,,0.3\n", {"line 4", "two names and a value"}},
      {"x,x,4e-8\ny,y,9e-8\nx,y,1e-8\ny,x,2e-8\n", {"line 4", "twice"}},
      {"x,x,4\nx,y,1\nx,z,0\n", {"line 2", "variance of \"y\""}},
      {"1/2/24,x,.1\n1/2/24,y,.2\n1/3/24,x,.3\n1/3/24,y,.4\n", {"pivot", "`observations`"}}};
  for (const auto& fault : cases) BOOST_TEST(rejects([&] { listed(fault.first); }, fault.second));
  BOOST_TEST(rejects([&] { listed(top, {.prefers_covariance = true}); }, {"variance of \"x\""}));
}

BOOST_AUTO_TEST_CASE(a_side_list_leaves_other_pairs_alone) {
  for (const std::string text : {"z,X,0.5\n", "a,b,value\n3,1,0.5\n"}) {
    BOOST_TEST(
        difference(side_list(text, SideRole::bound), {{9, 9, 0.5}, {9, 9, 9}, {0.5, 9, 9}}) == 0.0);
    BOOST_TEST(difference(side_list(text, SideRole::weights),
                          {{1, 1, 0.5}, {1, 1, 1}, {0.5, 1, 1}}) == 0.0);
    BOOST_TEST(rejects([&] { side_list(text, SideRole::start); }, {"(x, y) has no value"}));
  }
  BOOST_TEST(difference(side_list("y,z,TRUE\n", SideRole::fixed),
                        {{0, 0, 0}, {0, 0, 1}, {0, 1, 0}}) == 0.0);
  BOOST_TEST(
      rejects([] { side_list("x,y,0.1\nx,w,0.2\n", SideRole::bound); }, {"line 2", "\"w\""}));
}

BOOST_AUTO_TEST_CASE(constraints_as_people_save_them_give_the_same_list) {
  for (const std::string text :
       {"a,b,value,lower,weight\nUS eq,b,0.5,,\n2,Oil,,-0.25,10\n",
        "\xEF\xBB\xBF Weight;Lower;Value;A;B\r\n;;0,5;US eq;b\r\n10;-25%;;2;Oil\r\n",
        ",a,b,value,lower,weight\n0,US eq,b,0.5,,\n1,2,Oil,,-0.25,10.0\n",
        "a b value lower weight\n1 \"US eq\" b 0.5 NA NA\n2 2 Oil NA -0.25 10\n",
        ("Views, 2024\n\na\tb\tvalue\tlower\tweight\tnote\nUS eq\tb\t.5\n2\tOil\t\t-.25\t10\t2008\n"
         "Source: the desk\n")})
    BOOST_TEST(constraints_in(text) == "US eq|b 0.5 - - -\n2|Oil - -0.25 - 10\n");
}

BOOST_AUTO_TEST_CASE(a_fault_among_constraints_is_refused_with_its_line) {
  const std::vector<std::pair<std::string, Names>> cases{
      {"x,y,0.5\n", {"line 1", "no header"}},
      {"a,b\nx,y\n", {"no column of numbers"}},
      {"a,b,value,uper\nx,y,,0.5\n", {"column 4", "did you mean upper"}},
      {"a,b,value,value\nx,y,,0.5\n", {"column 4", "twice"}},
      {"a,b,value\nx,y,high\n", {"line 2, column 3", "high", "(x, y)"}},
      {"a,b,value\nx,,0.5\n", {"line 2, column 2", "missing"}},
      {"a,b,value\nx,y,0,5\n", {"line 2", "4 cells"}},
      {"a b lower upper\nx y 0.5\n", {"line 2", "NA"}}};
  for (const auto& fault : cases)
    BOOST_TEST(rejects([&] { constraints_in(fault.first); }, fault.second));
}

BOOST_FIXTURE_TEST_CASE(the_command_names_the_file_and_line_of_a_bad_constraint, Shell) {
  folder.write("views.csv", "a,b,value\nOil,Gold,0.1\n\nOil,Bond,0.2\n");
  BOOST_TEST(run("svip calibrate data/matrices/market.csv --constraints views.csv") == 2);
  BOOST_TEST(mentions(err, {"views.csv", "line 4", "\"Bond\"", "\"Bonds\""}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
