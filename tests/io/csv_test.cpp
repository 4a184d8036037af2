#include "io/number.hpp"
#include "io/symmetric_table.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(csv_suite)

using Labels = std::vector<std::string>;

detail::Table table_of(const std::string& text, const detail::TableOptions& options = {}) {
  detail::InputFile file("in.csv", text);
  Labels warnings;
  return detail::read_symmetric_table(file, options, warnings);
}

/// With 9 in each missing cell.
arma::mat filled_in(const std::string& text, const detail::TableOptions& options) {
  return table_of(text, options).values.replace(arma::datum::nan, 9.0);
}

arma::mat matched_with(const detail::Table& table, const detail::Table& reference) {
  Labels warnings;
  return detail::matched_values(table, reference, "in.csv", warnings);
}

std::string as_utf16(const std::string& ascii, bool big_endian) {
  std::string wide;
  for (const char c : ascii) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

BOOST_AUTO_TEST_CASE(files_as_people_save_them_give_the_clean_matrix) {
  const arma::mat clean{{1, 0.5, -0.25}, {0.5, 1, 0.123}, {-0.25, 0.123, 1}};
  const std::string plain = "1,0.5,-0.25\n0.5,1,0.123\n-0.25,0.123,1\n";
  const Labels abc{"a", "b", "c"};
  const std::vector<std::pair<std::string, Labels>> cases{
      {plain, {}},
      {"\xEF\xBB\xBF" + plain, {}},
      {"\xFF\xFE" + as_utf16(plain, false), {}},
      {"\xFE\xFF" + as_utf16(plain, true), {}},
      {as_utf16(plain, false), {}},
      {"1,0.5,-0.25\r0.5,1,0.123\r-0.25,0.123,1", {}},
      {"# made today\r\n\r\n1,0.5,-0.25,,\r\n,,,,\r\n0.5,1,0.123,,\r\n-0.25,0.123,1,,\r\n", {}},
      {"1;0,5;-0,25\n0,5;1;0,123\n-0,25;0,123;1\n", {}},
      {"sep=;\n1;0.5;-0.25\n0.5;1;0.123\n-0.25;0.123;1\n", {}},
      {"1,\"0,5\",\"-0,25\"\n\"0,5\",1,\"0,123\"\n\"-0,25\",\"0,123\",1\n", {}},
      {"1\t0,5\t-0,25\n0,5\t1\t0,123\n-0,25\t0,123\t1\n", {}},
      {"  1.0D+00   5.0d-1  -2.5E-1\n  .5 +1 0.123\n -0.25\t0.123 1.\n", {}},
      {"1, 0.5, \u22120.25\n0.5, 1, 0.123\n(0.25), 0.123, 1\n", {}},
      {"100%;50 %;-25%\n50%;100%;12,3%\n-25%;12,3%;100%\n", {}},
      {"Correlations\n" + plain + "Source: our desk\n", {}},
      {"Correlations, daily\n\n" + plain, {}},
      {",,\n,1,0.5,-0.25\n,0.5,1,0.123\n,-0.25,0.123,1\n", {}},
      {"1\n0.5,1\n-0.25,0.123,1\n", {}},
      {"1,,\n0.5,1,\n-0.25,0.123,1\n", {}},
      {"1,0.5,-0.25\n,1,0.123\n,,1\n", {}},
      {"1 0.5 -0.25\n1 0.123\n1\n", {}},
      {"1,0,0\n0.5,1,0\n-0.25,0.123,1\n", {}},
      {"a,b,c\n" + plain, abc},
      {"Rates,#REF!\n,a,b,c\na,1,.,.\nb,0.5,1,.\nc,-0.25,0.123,1\n", abc},
      {"#NAME?,b,c\n" + plain, {"#NAME?", "b", "c"}},
      {"PAR1,BZh,c\n" + plain, {"PAR1", "BZh", "c"}},
      {"| | a | b | c |\n|:--|---:|---:|---:|\n| a | 1 | 0.5 | -0.25 |\n| b | 0.5 | 1 | 0.123 |\n"
       "| c | -0.25 | 0.123 | 1 |\n",
       abc},
      {"a,1,0.5,-0.25\nb,0.5,1,0.123\nc,-0.25,0.123,1\n", abc},
      {",a,b,c\na,1,0.5,-0.25\nb,0.5,1,0.123\nc,-0.25,0.123,1\n", abc},
      {"Q3 matrix,,,\nname,a,b,c\na,1,0.5,-0.25\nb,0.5,1,0.123\nc,-0.25,0.123,1\n", abc},
      {"\"a\" \"b\" \"c\"\n\"a\" 1 0.5 -0.25\n\"b\" 0.5 1 0.123\n\"c\" -0.25 0.123 1\n", abc},
      {",a,b,c\na,1,NA,NA\nb,0.5,1,NA\nc,-0.25,0.123,1\n", abc},
      {",a,b,c\nunit,-,-,-\na,1,0.5,-0.25\nb,0.5,1,0.123\nc,-0.25,0.123,1\n", abc},
      {",C,A,B\na,-0.25,1,0.5\nb,0.123,0.5,1\nc,1,-0.25,0.123\n", abc},
      {",a,b,c\na,1\nb,0.5,1\nc,-0.25,0.123,1\n", abc},
      {",c,a,b\na,-0.25,1,0.5\nb,0.123,0.5,1\nc,1,-0.25,0.123\n", abc},
      {"\"\",\"a\",\"b\",\"c\"\n\"1\",1,0.5,-0.25\n\"2\",0.5,1,0.123\n\"3\",-0.25,0.123,1\n", abc},
      {",0,1,2\n0,1,0.5,-0.25\n1,0.5,1,0.123\n2,-0.25,0.123,1\n", {"0", "1", "2"}},
      {"0,1,2\n" + plain, {"0", "1", "2"}},
      {"1,1,0.5,-0.25\n2,0.5,1,0.123\n3,-0.25,0.123,1\n", {"1", "2", "3"}},
      {"1 2 3\n1 1 0.5 -0.25\n2 0.5 1 0.123\n3 -0.25 0.123 1\n", {"1", "2", "3"}},
      {"tenor,0.5,2,10\n0.5,1,0.5,-0.25\n2,0.5,1,0.123\n10,-0.25,0.123,1\n", {"0.5", "2", "10"}},
      {",7203,NA,c\n7203,1,0.5,-0.25\nNA,0.5,1,0.123\nc,-0.25,0.123,1\n", {"7203", "NA", "c"}},
      {"Z\xFCrich,\"b, \"\"B\"\"\",\"two\nlines\"\n" + plain,
       {"Z\u00FCrich", "b, \"B\"", "two lines"}}};
  for (const auto& c : cases) {
    BOOST_TEST_CONTEXT(c.first) {
      detail::Table table;
      BOOST_CHECK_NO_THROW(table = table_of(c.first));
      BOOST_TEST(difference(table.values, clean) == 0.0);
      BOOST_TEST(detail::variable_labels(table) == c.second, boost::test_tools::per_element());
    }
  }
}

BOOST_AUTO_TEST_CASE(rows_far_from_the_top_are_read_like_the_first) {
  const auto identity_with = [](const std::string& cell, const std::string& label) {
    std::string text;
    for (int i = 0; i < 40; ++i) {
      if (!label.empty()) text += label + std::to_string(i) + ",";
      for (int j = 0; j < 40; ++j)
        text += (i == 35 && j == 2 ? cell : i == j ? "1.0" : "0") + (j < 39 ? "," : "\n");
    }
    return text;
  };
  for (const std::string label : {"", "v"}) {
    for (const std::string cell : {"0.5", " +.5", "\"50%\""}) {
      const detail::Table table = table_of(identity_with(cell, label));
      BOOST_TEST(table.values(35, 2) == 0.5);
      BOOST_TEST(arma::accu(table.values) == 40.5);
    }
    BOOST_TEST(rejects([&] { table_of(identity_with("0.5x", label)); }, {"line 36", "0.5x"}));
  }
}

BOOST_AUTO_TEST_CASE(decimals_of_any_length_are_read_as_strtod_reads_them) {
  Random random(1);
  const auto digits = [&](std::uint64_t most) {
    std::string text(random.below(most + 1), '0');
    for (char& digit : text) digit = static_cast<char>('0' + random.below(10));
    return text;
  };
  for (int trial = 0; trial < 20'000; ++trial) {
    const std::string text = std::array{"", "-"}[random.below(2)] +
                             digits(trial % 2 == 0 ? 2 : 18) +
                             std::array{".", ""}[random.below(2)] + digits(18) +
                             std::array{"", ",1", "e-3", "E2", "e", ".5"}[random.below(6)];
    char* expected_end = nullptr;
    const double expected = std::strtod(text.c_str(), &expected_end);
    double value = 0.0;
    const char* end = detail::read_double(text.data(), text.data() + text.size(), value).ptr;
    BOOST_TEST_REQUIRE((value == expected && end == expected_end), text);
  }
}

BOOST_AUTO_TEST_CASE(a_blank_row_may_be_a_variable) {
  const arma::mat first_unknown{{9, 9, 9}, {9, 1, 0.5}, {9, 0.5, 1}};
  const std::string bare = ",,\n,1,0.5\n,0.5,1\n";
  BOOST_TEST(difference(filled_in("a,b,c\n" + bare, {}), first_unknown) == 0.0);
  BOOST_TEST(difference(filled_in(",a,b,c\na,,,\nb,,1,0.5\nc,,0.5,1\n", {}), first_unknown) == 0.0);
  BOOST_TEST(difference(filled_in(bare, {.missing_is_free = true}), first_unknown) == 0.0);
  BOOST_TEST(difference(filled_in(bare, {.order = 3}), first_unknown) == 0.0);
  BOOST_TEST(table_of(bare).values.n_rows == 2U);
  BOOST_TEST(mentions(table_of(bare).warnings.at(0), {"line 1 is blank", "write NA"}));
  BOOST_TEST(table_of("NA,NA,NA\nNA,1,0.5\nNA,0.5,1\n").values.n_rows == 3U);
  BOOST_TEST(difference(filled_in("nan,1\n1,nan\n", {.order = 2}), {{9, 1}, {1, 9}}) == 0.0);
  BOOST_TEST(difference(filled_in("True,FALSE\nfalse,1\n", {}), arma::eye(2, 2)) == 0.0);
}

BOOST_AUTO_TEST_CASE(broken_tables_name_the_line_and_the_cause) {
  const std::vector<std::pair<std::string, Labels>> cases{
      {"", {"no numbers"}},
      {"1,0.5,0\n0.5,1\n0,0,1\n", {"line 2", "ragged"}},
      {"1,0.5,0\n0.5,1,0,7\n0,0,1\n", {"line 2", "ragged"}},
      {"1,0.5,0.2\n0.5,1,0.3\n", {"2 rows and 3 columns"}},
      {"1,2,3\n4,5,6\n", {"not square"}},
      {"1,2,3\n4,5,6\n7,8,9\n10,11,12\n", {"not square"}},
      {"1,0.5\n0.5,abc\n", {"line 2, column 2", "\"abc\" is not a number"}},
      {"1,abc,0.3\n0.5,1,0.2\n0.3,0.2,1\n", {"line 1, column 2"}},
      {"1,abc\n0.5,1\n", {"line 1, column 2"}},
      {"x,0.5,0.3\n0.5,1,0.2\n0.3,0.2,1\n", {"line 1, column 1"}},
      {"#DIV/0!,0.5\n0.5,1\n", {"line 1, column 1"}},
      {"#DIV/0!,#DIV/0!,#DIV/0!\n#DIV/0!,1,0.5\n#DIV/0!,0.5,1\n",
       {"line 1", "spreadsheet's error"}},
      {"1;0,5\n#WERT!;1\n", {"line 2, column 1", "spreadsheet's error"}},
      {"day,a,b\nMon,0.01,0.02\nTue,-0.01,0\nWed,0.03,0.01\nThu,0,0.01\n",
       {"seems to hold observations", "`observations`"}},
      {"x,y,rho,p\na,b,0.5,0\na,c,0.2,0\nb,c,0.1,0\n", {"list of pairs"}},
      {",a,b\na,1,0\nb,0,1\n,a,b\na,1,0\nb,0,1\n", {"line 4", "second table"}},
      {"1,0.5\nabc,1\n", {"line 2, column 1"}},
      {"1,0.5\n0.5,1x\n", {"line 2, column 2"}},
      {"1,\"0.5\n0.5,1\n", {"quote"}},
      {",a,b,c\nb,1,0,0\na,0,1,0\nd,0,0,1\n", {"labels differ"}},
      {std::string("PK\x03\x04zip"), {"save the sheet as CSV"}},
      {std::string("1,\0,\n1,2", 8), {"binary"}}};
  for (const auto& c : cases) {
    BOOST_TEST_CONTEXT(c.first) {
      BOOST_TEST(rejects([&] { table_of(c.first); }, c.second));
    }
  }
}

BOOST_AUTO_TEST_CASE(ambiguous_tables_name_the_option_that_settles_them) {
  const std::string grouped = "2,000;1,500\n1,500;2,000\n";
  BOOST_TEST(refusal_of([&] { table_of(grouped); }).option == "decimal");
  BOOST_TEST(table_of(grouped, {.dialect = {.decimal = ','}}).values(0, 1) == 1.5);
  BOOST_TEST(table_of(grouped, {.dialect = {.decimal = '.'}}).values(0, 1) == 1500.0);
  BOOST_TEST(refusal_of([] { table_of("1.000;0,5\n0,5;1.000\n"); }).option == "decimal");
  BOOST_TEST(table_of("1.234,5;0,5\n0,5;1\n").values(0, 0) == 1234.5);

  const std::string zero_corner = "0,1,2\n1,1,0.5\n2,0.5,1\n";
  BOOST_TEST(refusal_of([&] { table_of(zero_corner); }).option == "labels");
  BOOST_TEST(table_of(zero_corner, {.labels = {{true, true}}}).values.n_rows == 2U);
  BOOST_TEST(table_of(zero_corner, {.labels = {{false, false}}}).values.n_rows == 3U);
}

BOOST_AUTO_TEST_CASE(other_tables_are_matched_by_label) {
  const detail::Table reference = table_of("a,b,c\n1,0,0\n0,1,0\n0,0,1\n");
  const auto matched = [&](const std::string& text) {
    return matched_with(table_of(text, {.shape = detail::Shape::square_or_vector}), reference);
  };
  for (const std::string text :
       {"1\n2\n3\n", "1,2,3\n", "weight\n1\n2\n3\n", "c,3\na,1\nb,2\n", "c,a,b\n3,1,2\n",
        "name,weight\nc,3\nd,9\na,1\nb,2\n", ",0\nc,3\na,1\nb,2\n", ",0\n0,1\n1,2\n2,3\n",
        "\"\",\"x\"\n\"1\",1\n\"2\",2\n\"3\",3\n"}) {
    BOOST_TEST_CONTEXT(text) {
      BOOST_TEST(difference(arma::vectorise(matched(text)), arma::vec{1, 2, 3}) == 0.0);
    }
  }
  const std::string one_column_or_two = "0,5\n1,5\n2,5\n";
  BOOST_TEST(refusal_of([&] { matched(one_column_or_two); }).option == "delimiter");
  BOOST_TEST(
      difference(table_of(one_column_or_two, {detail::Shape::square_or_vector, {';'}}).values,
                 arma::vec{0.5, 1.5, 2.5}) == 0.0);
  BOOST_TEST(difference(matched("c,b,a\n9,8,7\n8,5,4\n7,4,1\n"),
                        {{1, 4, 7}, {4, 5, 8}, {7, 8, 9}}) == 0.0);
  BOOST_TEST(rejects([&] { matched("a,1\nb,2\nx,3\n"); }, {"\"c\" is missing"}));
}

BOOST_AUTO_TEST_CASE(the_size_of_the_main_table_settles_numeric_labels) {
  const detail::Table reference = table_of(",70,80,90\n70,1,0,0\n80,0,1,0\n90,0,0,1\n");
  detail::TableOptions options{.shape = detail::Shape::square_or_vector, .order = 3};
  const auto matched = [&](const std::string& text) {
    return matched_with(table_of(text, options), reference);
  };
  const arma::vec weights{1, 2.5, 3};
  BOOST_TEST(difference(matched("90,3\n70,1\n80,2.5\n"), weights) == 0.0);
  BOOST_TEST(difference(matched("90;3\n70;1\n80;2,5\n"), weights) == 0.0);
  BOOST_TEST(refusal_of([&] { matched("90,3\n70,1\n80,2\n"); }).option == "delimiter");
  options.dialect.delimiter = ',';
  BOOST_TEST(difference(matched("90,3\n70,1\n80,2\n"), arma::vec{1, 2, 3}) == 0.0);

  BOOST_TEST(difference(matched("90,3\n60,9\n70,1\n80,2.5\n"), weights) == 0.0);
  BOOST_TEST(difference(matched("90,70,80\n3,1,2.5\n"), weights) == 0.0);
  BOOST_TEST(matched("80,70,90\n,,0.5\n,,0.2\n0.5,0.2,\n")(0, 2) == 0.2);

  // The flag that the main table needed does not cut into a table with no labels.
  options.labels = {true, true};
  BOOST_TEST(difference(matched("1\n2.5\n3\n"), weights) == 0.0);
  BOOST_TEST(difference(matched("1,1,1\n1,1,1\n1,1,1\n"), arma::ones(3, 3)) == 0.0);
}

BOOST_AUTO_TEST_CASE(a_numeric_header_stays_a_header_beside_a_blank_row) {
  for (const std::size_t order : {0, 3}) {
    BOOST_TEST(difference(filled_in("0,1,2\n,0.2,\n0.2,,\n,,\n", {.order = order}),
                          {{9, 0.2, 9}, {0.2, 9, 9}, {9, 9, 9}}) == 0.0);
    BOOST_TEST(difference(filled_in("0,1,2\n,0.2,0.3\n,,0.1\n,,\n", {.order = order}),
                          {{9, 0.2, 0.3}, {0.2, 9, 0.1}, {0.3, 0.1, 9}}) == 0.0);
    BOOST_TEST(difference(filled_in("1,2,3\n2,4,6\n3,6,8\n,,\n", {.order = order}),
                          {{1, 2, 3}, {2, 4, 6}, {3, 6, 8}}) == 0.0);
  }
  BOOST_TEST(difference(filled_in("0.5,2,10\n,,\n,1,0\n,0,1\n", {.labels = {{false, true}}}),
                        {{9, 9, 9}, {9, 1, 0}, {9, 0, 1}}) == 0.0);
}

BOOST_AUTO_TEST_CASE(labels_may_look_like_comments) {
  const std::string identity = "1,0,0\n0,1,0\n0,0,1\n";
  const auto matched = [&](const std::string& header, const std::string& text) {
    return matched_with(table_of(text), table_of(header + identity));
  };
  const std::string reversed = "9,8,7\n8,5,4\n7,4,1\n";
  const arma::mat expected{{1, 4, 7}, {4, 5, 8}, {7, 8, 9}};
  for (const auto& [header, text] : std::vector<std::pair<std::string, std::string>>{
           {"a,b,c\n", "# c,b,a\n" + reversed},
           {"# a,b,c\n", "c,b,a\n" + reversed},
           {"# a,b,c\n", "# c b a\n9 8 7\n8 5 4\n7 4 1\n"},
           {"# % chg,b,c\n", "c,b,% chg\n" + reversed},
           {"% chg,b,c\n", "c,b,% chg\n" + reversed},
           {"#1,b,c\n", ",c,b,#1\nc,9,8,7\nb,8,5,4\n# a, remark\n#1,7,4,1\n"},
           {"a,b,c\n", "# made, checked, sent\n1,4,7\n4,5,8\n7,8,9\n"}}) {
    BOOST_TEST(difference(matched(header, text), expected) == 0.0);
  }
  BOOST_TEST(rejects([&] { matched("a,b,c\n", "# c,b,x\n" + reversed); }, {"\"a\" is missing"}));
}

BOOST_AUTO_TEST_CASE(a_tab_among_blanks_parts_cells_far_down_a_table) {
  constexpr std::size_t order = 40;
  std::string rest;
  for (std::size_t j = 2; j < order; ++j) rest += " 2";
  std::string text;
  for (std::size_t i = 0; i < order; ++i) text += (i == 35 ? "2\t2" : "2 2") + rest + "\n";
  BOOST_TEST(difference(table_of(text).values, 2 * arma::ones(order, order)) == 0.0);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
