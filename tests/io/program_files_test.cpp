#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(program_files_suite)

QuadraticProgram mps_of(const std::string& text, std::vector<std::string>* warnings = nullptr) {
  const Scratch scratch;
  return read_mps(scratch.write("p.mps", text), warnings);
}

bool same(const arma::vec& left, const arma::vec& right) {
  return left.n_elem == right.n_elem && arma::all(left == right);
}

BOOST_AUTO_TEST_CASE(free_mps_covers_ranges_bounds_sense_and_constant) {
  const QuadraticProgram program = mps_of(
      "NAME a long name\nOBJSENSE\n    MAX\nROWS\n L less\n N cost\n G more\n E up\n E down\n N "
      "ignored\n"
      "COLUMNS\n a cost -.1e+01 less 1\n b more 2 ignored 9\n c up 3\n d down 4\n e less 5\n f "
      "less 6\n"
      "RHS\n cost 7 less 10\n more 1\n up 2 down 2\n"
      "RANGES\n set less -4 more -4\n set up 3 down -3\n other up 99\n"
      "BOUNDS\n UP a -1\n MI set b\n FX set c 3\n FR set d\n LO set e -2\n PL set e\n UP set f "
      "1e30\n"
      "QMATRIX\n a a -2\n a b 1\n b a 1\n b b -2\nENDATA\n");
  BOOST_TEST(program.maximise);
  BOOST_TEST(program.constant == -7.0);
  BOOST_TEST(same(program.q, {-1, 0, 0, 0, 0, 0}));
  BOOST_TEST(same(program.l, {6, 1, 2, -1}));
  BOOST_TEST(same(program.u, {10, 5, 5, 2}));
  BOOST_TEST(same(program.lower, {-inf, -inf, 3, -inf, -2, 0}));
  BOOST_TEST(same(program.upper, {-1, inf, 3, inf, inf, 1e30}));
  BOOST_TEST(difference(arma::mat(program.P.submat(0, 0, 1, 1)), {{-2, 1}, {1, -2}}) == 0.0);
  BOOST_TEST(program.A.n_nonzero == 6U);
  BOOST_TEST(program.row_names.at(1) == "more");
}

BOOST_AUTO_TEST_CASE(fixed_mps_may_have_blanks_in_names) {
  const QuadraticProgram program = mps_of(
      "NAME\r\nROWS\r\n  N COST\r\n G  ROW 1\r\nCOLUMNS\r\n"
      "    X 1       COST               1.5   ROW 1               2.\r\n"
      "    2         ROW 1               3.\r\nRHS\r\n"
      "              ROW 1               4.\r\nRANGES\r\nBOUNDS\r\n"
      " UP           X 1                 5.\r\nQUADOBJ\r\n"
      "    2         X 1                 6.\r\nENDATA\r\n");
  BOOST_TEST(program.column_names.at(0) == "X 1");
  BOOST_TEST(difference(arma::mat(program.A), arma::mat{{2, 3}}) == 0.0);
  BOOST_TEST(same(program.l, {4}));
  BOOST_TEST(same(program.upper, {5, inf}));
  BOOST_TEST(difference(arma::mat(program.P), {{0, 6}, {6, 0}}) == 0.0);
}

BOOST_AUTO_TEST_CASE(a_blank_name_continues_the_column_or_the_set) {
  const QuadraticProgram program = mps_of(
      "ROWS\n N  PRICE\n L  WOOD\n G  TIME\nCOLUMNS\n"
      "    DESK      PRICE                3\n"
      "              WOOD                 4   TIME                 5\n"
      " SHELF WOOD 6\n  TIME 7\nRHS\n"
      "    FIRST     WOOD                 8\n"
      "              TIME                 9\n"
      "    SECOND    WOOD                80\n"
      "              TIME                90\nRANGES\n"
      "              WOOD                 2\nQUADOBJ\n"
      "    DESK      DESK                 2\n"
      "              SHELF                1\nENDATA\n");
  BOOST_TEST(difference(arma::mat(program.A), {{4, 6}, {5, 7}}) == 0.0);
  BOOST_TEST(difference(arma::mat(program.P), {{2, 1}, {1, 0}}) == 0.0);
  BOOST_TEST((same(program.q, {3, 0}) && same(program.l, {6, 9}) && same(program.u, {8, inf})));
  BOOST_TEST(rejects(
      [] { mps_of("ROWS\n N  PRICE\nCOLUMNS\n              PRICE                3\nENDATA\n"); },
      {"line 4", "names no column"}));
}

BOOST_AUTO_TEST_CASE(a_dollar_opens_a_remark_unless_it_starts_a_name) {
  const QuadraticProgram program = mps_of(
      "ROWS\n N price $in euros\n L $cash\n L  A $B\nCOLUMNS\n $ the first product\n"
      " x price 1 $cash 2 $a day\n $y price 3 $each 4\n idle $not sold\n"
      "    z         A $B                 5   $cash                6\n"
      "RHS\n rhs $cash 7 $at most\nBOUNDS\n UP b $y 8 $cap\n FR b x $any sign\nENDATA\n");
  BOOST_TEST(same(program.q, {1, 3, 0, 0}));
  BOOST_TEST(difference(arma::mat(program.A), {{2, 0, 0, 6}, {0, 0, 0, 5}}) == 0.0);
  BOOST_TEST(same(program.u, {7, 0}));
  BOOST_TEST((same(program.lower, {-inf, 0, 0, 0}) && same(program.upper, {inf, 8, inf, inf})));
}

BOOST_AUTO_TEST_CASE(lazy_constraints_and_cuts_are_rows) {
  const QuadraticProgram program = mps_of(
      "ROWS\n N c\n E a\nUSERCUTS\n L b\nLAZYCONS\n G d 2\nCOLUMNS\n x a 1 b 2\n x d 3\n"
      "RHS\n r a 4 b 5\n r d 6\nENDATA\n");
  BOOST_TEST(difference(arma::mat(program.A), arma::vec{1, 2, 3}) == 0.0);
  BOOST_TEST((same(program.l, {4, -inf, 6}) && same(program.u, {4, 5, inf})));
}

BOOST_AUTO_TEST_CASE(a_comment_gives_the_sense_unless_a_section_does) {
  const std::vector<std::tuple<std::string, bool, std::string>> cases{
      {"*SENSE:Maximize\n", true, "maximised, as the comment"},
      {"*SENSE:Minimize\n", false, ""},
      {"* the sense: maximal thrift\n", false, ""},
      {"*SENSE:Maximize\nOBJSENSE\n MAX\n", true, ""},
      {"OBJSENSE MIN\n*SENSE:Maximize\n", false, "minimised, as OBJSENSE"},
      {"*SENSE:Minimize\nOBJSENSE MAXIMIZE\n", true, "maximised, as OBJSENSE"}};
  for (const auto& [opening, maximises, warning] : cases) {
    std::vector<std::string> warnings;
    BOOST_TEST(
        mps_of(opening + "NAME m\nROWS\n N c\nCOLUMNS\n x c 1\nENDATA\n", &warnings).maximise ==
        maximises);
    BOOST_TEST_REQUIRE(warnings.size() == (warning.empty() ? 0U : 1U));
    if (!warning.empty()) BOOST_TEST(mentions(warnings[0], {warning}));
  }
}

BOOST_AUTO_TEST_CASE(only_curvature_may_follow_the_end) {
  const std::string linear = "ROWS\n N c\nCOLUMNS\n x c 1\n y c 2\nENDATA\n";
  for (const std::string part : {"NAME the same\nQUADOBJ\n x x 4\n x y 3\nENDATA\n",
                                 "\n* more\nQMATRIX\n x x 4 y 3\n y x 3\nENDATA\nthe end\n"})
    BOOST_TEST(difference(arma::mat(mps_of(linear + part).P), {{4, 3}, {3, 0}}) == 0.0);
  for (const std::string& rest :
       {"ROWS\n N c\nCOLUMNS\n x c 5\nQUADOBJ\n x x 1\nENDATA\n" + linear, std::string(9, '\0')}) {
    std::vector<std::string> warnings;
    const QuadraticProgram program = mps_of(linear + rest, &warnings);
    BOOST_TEST((same(program.q, {1, 2}) && program.P.n_nonzero == 0U));
    BOOST_TEST(mentions(warnings.at(0), {"ENDATA", "ignored"}));
  }
  BOOST_TEST(rejects([&] { mps_of(linear + "QUADOBJ\n x x 4\n"); }, {"cut short"}));
  BOOST_TEST(rejects([&] { mps_of(linear + "NAME m\nCSECTION k 0 QUAD\n x\nENDATA\n"); },
                     {"read_cone_program"}));
}

BOOST_AUTO_TEST_CASE(mps_refusals_name_the_line_and_the_cause) {
  const std::string start = "ROWS\n N c\n L r\nCOLUMNS\n x r 1\n y r 1\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {" m 'MARKER' 'INTORG'\n", "line 7: integer variables"},
      {"BOUNDS\n BV b x\n", "integer"},
      {"QCMATRIX r\n x x 1\n", "line 7: quadratic and conic constraints"},
      {" z nowhere 1\n", "\"nowhere\" is not declared"},
      {" z r one\n", "\"one\" is not a finite number"},
      {" z 2\n", "wrong number of fields"},
      {" y r 2\n", "two entries"},
      {"QUADOBJ\n x y 1\n y x 1\n", "listed before"},
      {"QMATRIX\n x y 1\n", "not symmetric"},
      {"BOUNDZ\n", "not a section"}};
  for (const auto& c : cases)
    BOOST_TEST(rejects([&] { mps_of(start + c.first + "ENDATA\n"); }, {c.second}));
  BOOST_TEST(rejects([&] { mps_of(start); }, {"without ENDATA"}));
}

BOOST_AUTO_TEST_CASE(sdpa_takes_punctuation_remarks_and_diagonal_blocks) {
  const Scratch scratch;
  const auto read = [&](const std::string& text) {
    return read_sdpa(scratch.write("p.dat-s.gz", text));
  };
  const std::string head =
      "\"a comment\n* another\n2 = mDIM\n2 = nBLOCK\n(2, -3) = bLOCKsTRUCT\n{+1.0,\n-2.5}\n";
  const SemidefiniteProgram program = read(head + "0 1 2 1 4\n2 2 3 3 -1\n1 1 1 1 0.0\n");
  BOOST_TEST(same(program.c, {1, -2.5}));
  BOOST_TEST((program.blocks.at(1).diagonal && program.blocks.at(1).order == 3 &&
              !program.blocks.at(0).diagonal));
  BOOST_TEST_REQUIRE(program.entries.size() == 2U);
  BOOST_TEST((program.entries[0].row == 0 && program.entries[0].column == 1 &&
              program.entries[0].value == 4.0));
  const std::vector<std::pair<std::string, std::string>> cases{
      {"3 1 1 1 1\n", "line 8: the matrix is 3"},
      {"1 1 1 3 1\n", "the column is 3"},
      {"1 2 1 2 1\n", "is diagonal"},
      {"1 1 1 1\n", "5 fields"},
      {"1 1 1 2 1\n1 1 2 1 1\n", "twice"}};
  for (const auto& c : cases) BOOST_TEST(rejects([&] { read(head + c.first); }, {c.second}));
}

BOOST_AUTO_TEST_CASE(problem_files_reach_every_type) {
  const Scratch scratch;
  scratch.write("target.csv", "target\n3\n4\n");
  // Independent pieces: the nearest point of each set to a target, and the zero of each map.
  const Problem problem = read_problem(scratch.write("p.json", R"({"format": 1,
    "x": {"size": 12, "operator": {"type": "blocks", "parts": [
            {"size": 2, "count": 6, "operator": {"type": "least_squares", "target": "target.csv"}}]},
          "set": {"type": "product", "parts": [
            {"size": 2, "set": {"type": "ball", "radius": 1, "centre": [3, 0]}},
            {"size": 2, "set": {"type": "half_space", "normal": 1, "bound": 1}},
            {"size": 2, "set": {"type": "second_order_cone"}},
            {"size": 2, "set": {"type": "zero"}},
            {"size": 1, "set": {"type": "psd_cone"}}, {"size": 1, "set": {"type": "whole_space"}}, {"size": 2}]}},
    "y": {"size": 5, "operator": {"type": "blocks", "parts": [
            {"size": 1, "operator": {"type": "power", "exponent": 3, "offset": -8}},
            {"size": 2, "operator": {"type": "group_l2", "sizes": 2}},
            {"size": 2, "operator": {"type": "affine", "matrix": {"diagonal": [1, 2]}, "offset": -2}}]}}})"));
  const Result result = solve(problem);
  BOOST_TEST(difference(result.x, arma::vec{3, 1, 0, 1, 3.5, 3.5, 0, 0, 3, 4, 3, 4}) < 1e-4);
  BOOST_TEST(difference(result.y, arma::vec{2, 0, 0, 2, 1}) < 1e-4);
}

BOOST_AUTO_TEST_CASE(problem_file_errors_name_the_key) {
  const Scratch scratch;
  const std::string start = R"({"format": 1, "x": {"size": 2)";
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"({"x": {"size": 1}})", "\"format\" is missing"},
      {R"({"format": 2, "x": {"size": 1}})", "version 2"},
      {start + R"(}, "C": 1})", "unknown key \"C\""},
      {start + R"(, "size": 3}})", "given twice"},
      {start + R"(, "set": {"type": "box", "low": 0}}})", "x.set: unknown key \"low\""},
      {start + R"(, "set": {"type": "cube"}}})", "x.set.type: unknown set \"cube\""},
      {start + R"(, "operator": {"type": "l1", "weight": [1, "a"]}}})", "x.operator.weight[1]"},
      {start + R"(}, "A": [[1, 2], [3]]})", "A[1]: the row has 1"},
      {start + R"(}, "A": "absent.mtx"})", "absent.mtx: cannot open"},
      {R"({"format": 1, "x": {"size": 2.5}})", "x.size"},
      {start + "\n,}}", "line 2"},
      {std::string(100'000, '['), "nested more than 64"}};
  for (const auto& c : cases) {
    BOOST_TEST(rejects([&] { static_cast<void>(read_problem(scratch.write("p.json", c.first))); },
                       {"p.json", c.second}));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
