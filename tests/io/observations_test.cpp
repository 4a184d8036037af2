#include "io/observation_table.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(observations_suite)

using Names = std::vector<std::string>;

/// With 9 in each gap.
LabelledMatrix series_in(const std::string& text, const detail::TableOptions& options = {}) {
  detail::InputFile file("in.csv", text);
  LabelledMatrix observations = detail::read_observation_table(file, options);
  observations.values.replace(arma::datum::nan, 9.0);
  return observations;
}

const arma::mat returns{{0.01, 9, -0.5}, {-0.02, 0.25, 0.125}, {0.03, -0.75, 9}};
const Names xyz{"x", "y", "z"};

/// Those returns, each row after its prefix.
std::string after(const Names& prefixes, const std::string& gap = "") {
  return prefixes[0] + "0.01," + gap + ",-0.5\n" + prefixes[1] + "-0.02,0.25,0.125\n" +
         prefixes[2] + "0.03,-0.75," + gap + "\n";
}
const Names days{"2024-01-02,", "2024-01-03,", "2024-01-04,"};

void check_read(const std::string& text, const Names& labels, const std::string& warning = "") {
  BOOST_TEST_CONTEXT(text) {
    LabelledMatrix read;
    BOOST_CHECK_NO_THROW(read = series_in(text));
    BOOST_TEST(difference(read.values, returns) == 0.0);
    BOOST_TEST(read.labels == labels);
    BOOST_TEST(read.warnings.size() == (warning.empty() ? 0U : 1U));
    if (!read.warnings.empty()) BOOST_TEST(mentions(read.warnings[0], {warning}));
  }
}

BOOST_AUTO_TEST_CASE(remarks_are_left_out_but_a_spoilt_series_is_not) {
  const auto ending = [](const std::string& cell) {
    return "x,y,z,w\n0.01,,-0.5," + cell + "\n-0.02,0.25,0.125,\n0.03,-0.75,," + cell + "\n";
  };
  check_read(ending("revised in 2024"), xyz, "\"w\" holds only text");
  for (const std::string cell : {"12bp", "#REF!"})
    BOOST_TEST(rejects([&] { series_in(ending(cell)); }, {"line 2", cell}));
}

BOOST_AUTO_TEST_CASE(dates_are_dropped_however_they_are_spelled) {
  for (const Names& dates : std::vector<Names>{
           days,
           {"1/2/24,", "1/3/24,", "1/4/24,"},
           {"04.01.2024,", "03.01.2024,", "02.01.2024,"},
           {"02JAN2024,", "03JAN2024,", "04JAN2024,"},
           {"\"Jan 2, 2024\",", "\"Jan 3, 2024\",", "\"Jan 4, 2024\","},
           {"2 févr. 2024,", "3 févr. 2024,", "4 févr. 2024,"},
           {"2024-01-02T09:30:00Z,", "2024-01-02T09:31:00Z,", "2024-01-02T09:32:00Z,"},
           {"2024Q1,", "2024Q2,", "2024Q3,"},
           {"20240102,", "20240103,", "20240104,"},
           {"202311,", "202312,", "202401,"}}) {
    check_read("Date,x,y,z\n" + after(dates), xyz);
    check_read("Jour,x,y,z\n" + after(dates), xyz);
    check_read(after(dates), {});
  }
  const std::string serial = after({"45293,", "45294,", "45295,"});
  check_read("Date,x,y,z\n" + serial, xyz);
  check_read("Jour,x,y,z\n" + serial, xyz, "seems to hold dates");
}

BOOST_AUTO_TEST_CASE(exports_give_the_clean_table) {
  const std::string body = after(days);
  const std::vector<std::pair<std::string, Names>> cases{
      {after({"", "", ""}), {}},
      {"x,y,z\n" + after({"", "", ""}), xyz},
      {"# x,y,z\n" + after({"", "", ""}, "nan"), xyz},
      {",x,y,z\n" + after({"0,", "1,", "2,"}), xyz},
      {",0,1,2\n" + after({"0,", "1,", "2,"}), {"0", "1", "2"}},
      {"\"x\",\"y\",\"z\"\n" + after({"\"1\",", "\"2\",", "\"3\","}, "NA"), xyz},
      {",Date,Time,x,y,z\n" + after({"0,1/2/24,9:30,", "1,1/2/24,9:31,", "2,1/2/24,9:32,"}), xyz},
      {"Date,7203,6758,9984\n" + body, {"7203", "6758", "9984"}},
      {"Price,Close,Close,Close\nTicker,x,y,z\nDate,,,\n" + body, xyz},
      {",US,,EU\n,eq,fi,eq\n" + body, {"US/eq", "US/fi", "EU/eq"}},
      {"Start,1/2/2024,,\n,,,\n,x,y,z\nDates,PX,PX,PX\n" + after(days, "#N/A N/A"), xyz},
      {"Daily returns, 2024\n\nDate,x,y,z\n,%,%,%\n" + after(days, "ND") + "\nSource: desk\n", xyz},
      {"\xEF\xBB\xBFTag;x;y;z\r\n2.1.24;1%;;-0,5\r\n3.1.24;(2%);0,25;12,5 %\r\n4.1.24;3%;-0,75;",
       xyz},
      {"x\ty\tz\tDate\n.01\t.\t-.5\t1/2/24\n-.02\t.25\t.125\t1/3/24\n.03\t-.75\t.\t1/4/24\n", xyz},
      {"Date,x,Date,y,z\n1/2/24,.01,1/2/24,,-.5\n1/3/24,-.02,1/3/24,.25,.125\n"
       "1/4/24,.03,1/4/24,-.75,\n",
       xyz}};
  for (const auto& [text, labels] : cases) check_read(text, labels);
}

BOOST_AUTO_TEST_CASE(a_guess_gets_a_warning) {
  check_read("Date,x,y,z\n" + after(days) + "Mean,0.01,-0.25,0\n", xyz, "line 5");
  check_read("Town,x,y,z\n" + after({"Ayr,", "Ely,", "Rye,"}), xyz, "names of the rows");
  check_read("Date,x,y,z\n" + after({days[0], days[1], days[1]}), xyz, "lines 3 and 4");
  const Names warnings =
      series_in("id,date,ret\n7,20240102,.1\n7,20240103,-.2\n8,20240102,.3\n").warnings;
  BOOST_TEST(mentions(warnings.at(0), {"20240102", "stacked"}));
}

BOOST_AUTO_TEST_CASE(whole_numbers_are_data_unless_labels_are_asked_for) {
  const std::string scores = "3,1,4\n1,5,9\n2,6,5\n";
  BOOST_TEST(difference(series_in(scores).values, {{3, 1, 4}, {1, 5, 9}, {2, 6, 5}}) == 0.0);
  const LabelledMatrix read = series_in(scores, {.labels = detail::LabelLayout{true, true}});
  BOOST_TEST(difference(read.values, {{5, 9}, {6, 5}}) == 0.0);
  BOOST_TEST(read.labels == (Names{"1", "4"}));
}

BOOST_AUTO_TEST_CASE(a_fault_is_refused_with_its_place) {
  const std::string top = "Date,x,y,z\n" + after(days);
  const std::vector<std::pair<std::string, Names>> cases{
      {top + "2024-01-05,1,oops,2\n", {"line 5, column 3", "oops", "\"y\""}},
      {top + "2024-01-05,1,-,2\n", {"line 5, column 3", "write NA"}},
      {top + "2024-01-05,1,#DIV/0!,2\n", {"line 5, column 3", "formula"}},
      {top + "2024-01-05,1,inf,2\n", {"line 5, column 3", "infinite"}},
      {top + "2024-01-05,1,2\n", {"line 5", "3 cells"}},
      {top + "2024-01-05,1,2,3,4\n", {"line 5", "5 cells"}},
      {top + "2024-01-05,1,\"0,5\",3\n", {"line 5", "comma"}},
      {"Date,x,y,x\n" + after(days), {"line 1, column 4", "twice"}},
      {"Date,x,y\n", {"no numbers"}},
      {"Date,name,r\n1/2/24,x,.1\n1/2/24,y,.2\n1/3/24,x,.3\n1/3/24,y,.4\n", {"pivot"}},
      {"Date,x,Date,y\n1/2/24,.1,1/2/24,.2\n1/3/24,.3,1/4/24,.4\n1/4/24,.5,,\n",
       {"line 3, column 3", "1/4/24", "align"}}};
  for (const auto& fault : cases)
    BOOST_TEST(rejects([&] { series_in(fault.first); }, fault.second));
}

BOOST_AUTO_TEST_CASE(other_formats_hold_observations_too) {
  const Scratch folder;
  const arma::mat series{{0.5, -1}, {-0.25, 2}, {1.5, 0.125}};
  for (const std::string name : {"r.npy", "r.mtx", "r.xlsx", "r.tsv.gz"}) {
    write_matrix(folder / name, series);
    BOOST_TEST(difference(read_observations(folder / name).values, series) == 0.0, name);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
