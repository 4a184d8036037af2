#include "io/matrix_file.hpp"
#include "io/symmetric_table.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(table_layouts_suite)

using Labels = std::vector<std::string>;

struct Reading {
  explicit Reading(const std::string& text, const detail::TableOptions& options = {}) {
    detail::InputFile file("in.csv", text);
    table = detail::read_symmetric_table(file, options, warnings);
    table.values.replace(arma::datum::nan, 9.0);
  }

  detail::Table table;
  Labels warnings;
};

arma::mat three_variables() {
  return {{1, 0.5, -0.25}, {0.5, 1, 0.125}, {-0.25, 0.125, 1}};
}

/// Missing cells are 9 in `values`.
void check_reading(const std::string& text, const Labels& labels,
                   const arma::mat& values = three_variables()) {
  BOOST_TEST_CONTEXT(text) {
    const Reading reading(text);
    BOOST_TEST(difference(reading.table.values, values) == 0.0);
    BOOST_TEST(detail::variable_labels(reading.table) == labels, boost::test_tools::per_element());
    BOOST_TEST(reading.warnings.empty());
  }
}

/// The rows of three_variables(), each after its opening.
std::string rows_after(const Labels& openings) {
  return openings[0] + ",1,0.5,-0.25\n" + openings[1] + ",0.5,1,0.125\n" + openings[2] +
         ",-0.25,0.125,1\n";
}

BOOST_AUTO_TEST_CASE(levels_of_labels_are_joined) {
  const Labels tenors{"GBP/1", "GBP/5", "JPY/1"};
  const std::string rows = rows_after({"GBP,1", "GBP,5", "JPY,1"});
  check_reading(",,GBP,GBP,JPY\n,,1,5,1\n" + rows, tenors);
  check_reading(",,GBP,GBP,JPY\n,,1.0,5.0,1.0\n" + rows, tenors);
  BOOST_TEST(rejects([&] { Reading(",,GBP,GBP,JPY\n,,,5,1\n" + rows); }, {"several levels"}));
  check_reading("Swaps\n,,GBP,GBP,JPY\n,,1,5,1\n" + rows + "Source: desk\n", tenors);
  check_reading("ccy,,GBP,GBP,JPY\nyears,,1,5,1\nccy,years,,,\n" + rows, tenors);
  check_reading(
      ",ccy,GBP,,JPY\n,years,1,5,1\nccy,years,,,\n" + rows_after({"GBP,1", ",5", "JPY,1"}), tenors);
  check_reading(
      ",,JPY,GBP,GBP\n,,1,1,5\nGBP,1,-0.25,1,0.5\nGBP,5,0.125,0.5,1\nJPY,1,1,-0.25,0.125\n",
      tenors);
  check_reading(",,GBP,GBP,JPY\n,,1,5,1\nGBP,1,1\nGBP,5,0.5,1\nJPY,1,-0.25,0.125,1\n", tenors);
  check_reading(",,1,1,2\n,,0.5,5,0.5\n" + rows_after({"1,0.5", "1,5", "2,0.5"}),
                {"1/0.5", "1/5", "2/0.5"});
  check_reading(",,,a,a,b\n,,,x,y,x\n,,,3M,3M,6M\n" + rows_after({"a,x,3M", "a,y,3M", "b,x,6M"}),
                {"a/x/3M", "a/y/3M", "b/x/6M"});
  check_reading("sector,name,Tin,Zinc,Rye\n" + rows_after({"metal,Tin", "metal,Zinc", "grain,Rye"}),
                {"Tin", "Zinc", "Rye"});
  BOOST_TEST(rejects([] { Reading(",,a,a\n,,1,2\na,1,1,0\na,2,oops,1\n"); }, {"line 4, column 3"}));
}

BOOST_AUTO_TEST_CASE(a_missing_corner_is_not_taken_for_levels) {
  const arma::mat values{
      {9, 9, 0.5, 0.25}, {9, 9, 0.75, 0.125}, {0.5, 0.75, 1, 9}, {0.25, 0.125, 9, 1}};
  check_reading(",,0.5,0.25\n,,0.75,0.125\n0.5,0.75,1,\n0.25,0.125,,1\n", {}, values);
  check_reading(",a,b,c,d\na,,,0.5,0.25\nb,,,0.75,0.125\nc,0.5,0.75,1,\nd,0.25,0.125,,1\n",
                {"a", "b", "c", "d"}, values);
  BOOST_TEST(Reading(",,1,1\n,,1,0\n1,1,1,0\n1,0,0,1\n", {.order = 4}).table.values.n_rows == 4U);
}

BOOST_AUTO_TEST_CASE(levels_are_written_as_they_were_read) {
  const Scratch scratch;
  const std::size_t n = 40;  // more rows than the reader keeps as text
  std::string currencies;
  std::string tenors;
  std::string rows;
  for (std::size_t i = 0; i < n; ++i) {
    const std::string currency = i < 30 ? "CHF" : "NOK";
    const std::string tenor = "0" + std::to_string(i % 30);
    currencies += "," + currency;
    tenors += "," + tenor;
    rows += currency + "," + tenor;
    for (std::size_t j = 0; j < n; ++j) rows += i == j ? ",1" : ",0.25";
    rows += "\n";
  }
  for (const std::string& header :
       {"," + currencies + "\n," + tenors + "\n",
        "ccy," + currencies + "\nyears," + tenors + "\nccy,years" + std::string(n, ',') + "\n"}) {
    const detail::Table table = Reading(header + rows).table;
    BOOST_TEST(table.row_labels.at(39) == "NOK/09");
    detail::write_table(scratch / "out.csv", table.values, table);
    BOOST_TEST(contents(scratch / "out.csv") == header + rows);
  }
}

BOOST_AUTO_TEST_CASE(typed_rows_give_the_matrix) {
  const Labels abc{"a", "b", "c"};
  const auto typed = [](const std::string& type) {
    return rows_after({type + ",a", type + ",b", type + ",c"});
  };
  const std::string header = "_TYPE_,_NAME_,a,b,c\nMEAN,,3,4,5\nN,a,90,80,70\n";
  for (const std::string type : {"CORR", "corr", "PEARSON", "SPEARMAN", "COV"})
    check_reading(header + typed(type), abc);
  check_reading("ROWTYPE_,VARNAME_,a,b,c\nSTDDEV,,2,2,2\n" + typed("CORR"), abc);
  check_reading("_type_,_name_,Intercept,a,b,c\nSSCP,Intercept,9,1,2,3\n" +
                    rows_after({"CORR,a,.", "CORR,b,", "CORR,c,"}),
                abc);
  check_reading(
      "The SAS System 1\nObs _TYPE_ _NAME_ a b c\n1 N 9 9 9\n2 CORR a 1 . .\n3 CORR b 0.5 1 .\n"
      "4 CORR c -0.25 0.125 1\n",
      abc);

  const std::string both = header + "COV,a,4,2,-1\nCOV,b,2,4,0.5\nCOV,c,-1,0.5,4\n" + typed("CORR");
  BOOST_TEST(difference(Reading(both).table.values, three_variables()) == 0.0);
  BOOST_TEST(mentions(Reading(both).warnings.at(0), {"CORR rows"}));
  BOOST_TEST(difference(Reading(both, {.prefers_covariance = true}).table.values,
                        4 * three_variables()) == 0.0);
  BOOST_TEST(
      rejects([&] { Reading(header + typed("CORR") + typed("CORR")); }, {"line 7", "several"}));
  BOOST_TEST(rejects([&] { Reading{header}; }, {"SAS", "CORR or COV"}));
}

BOOST_AUTO_TEST_CASE(statas_tables_lose_their_decoration) {
  const Labels names{"age", "hours_worked", "pay"};
  const std::string header =
      "             |      age hours_~d      pay\n"
      "-------------+---------------------------\n";
  check_reading(". pwcorr age hours_worked pay, sig obs star(0.05)\n\n" + header +
                    "         age |   1.0000 \n"
                    "             |\n"
                    "             |       80\n"
                    "hours_worked |   0.5000*  1.0000 \n"
                    "             |   0.0000\n"
                    "             |       80       80\n"
                    "         pay |  -0.2500*  0.1250   1.0000 \n"
                    "             |   0.0253   0.2693\n\n. log close\n",
                names);
  check_reading(header +
                    "         age |   1.0000 \n"
                    "hours_worked |        .   1.0000 \n"
                    "         pay |            0.1250   1.0000 \n",
                names, {{1, 9, 9}, {9, 1, 0.125}, {9, 0.125, 1}});
  check_reading(
      "(obs=80)\n\n"
      "    Variable |  Mean  Std. dev.\n-------------+-----------------\n"
      "         age |    41         10\n\n"
      "             |      age hours_~d\n-------------+------------------\n"
      "         age |        1\n"
      "hours_worked |       .5        1\n"
      "         pay |     -.25  1.25e-01\n\n"
      "             |      pay\n-------------+---------\n"
      "         pay |        1\n",
      names);
  check_reading(
      "   \u2502  a  b\n\u2500\u2500\u2500\u253C\u2500\u2500\n a \u2502\u00A0 4\n b \u2502 -1  2\n",
      {"a", "b"}, {{4, -1}, {-1, 2}});
}

BOOST_AUTO_TEST_CASE(panels_are_put_side_by_side) {
  for (const std::string ending : {"", "  \\"}) {
    check_reading("      a     b" + ending +
                      "\na  1.00 0.500\nb  0.50 1.000\nc -0.25 0.125\n\n"
                      "       c\na -0.250\nb  0.125\nc  1.000\n",
                  {"a", "b", "c"});
  }
}

BOOST_AUTO_TEST_CASE(a_row_and_a_column_with_different_labels_get_a_warning) {
  const std::string rows = rows_after({"Tin", "Zinc", "Rye 2"});
  BOOST_TEST(
      mentions(Reading(",Tin,Lead,Rye 2\n" + rows).warnings.at(0), {"row 2", "Zinc", "Lead"}));
  BOOST_TEST(mentions(Reading(",SN,ZN,RY\n" + rows).warnings.at(0), {"Tin", "SN"}));
  for (const std::string header : {",TIN,zinc,Rye.2\n", ",V1,V2,V3\n"})
    check_reading(header + rows, {"Tin", "Zinc", "Rye 2"});
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
