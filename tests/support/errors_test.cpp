#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(errors_suite)

using Details = InputError::Details;

static_assert(std::is_base_of_v<std::invalid_argument, InputError>);
static_assert(std::is_nothrow_copy_constructible_v<InputError>);

/// The parts that a front end goes by, in one string.
std::string parts_of(const Details& details) {
  return Path(details.file).filename().string() + "|" + std::to_string(details.line) + "|" +
         std::to_string(details.column) + "|" + details.field + "|" + details.option;
}

template <class Program>
Details refusal_to_solve(const Program& program, const Options& options = {}) {
  return refusal_of([&] { static_cast<void>(solve(program, options)); });
}

BOOST_AUTO_TEST_CASE(a_plain_message_is_its_own_reason) {
  for (const InputError& error : {InputError("b: bad"), InputError(std::string("b: bad"))}) {
    BOOST_TEST(error.details().reason == "b: bad");
    BOOST_TEST(parts_of(error.details()) == "|0|0||");
  }
}

BOOST_AUTO_TEST_CASE(calibration_gives_the_field_apart_from_the_reason) {
  const arma::mat good{{1, 0.5}, {0.5, 1}};
  const auto refusal = [](const Calibration& problem, const CalibrationPoint& start = {}) {
    return refusal_of([&] { static_cast<void>(calibrate(problem, {}, start)); });
  };
  const Details holed = refusal({.matrix = {{1, arma::datum::nan}, {0.5, 1}}});
  BOOST_TEST(parts_of(holed) == "|0|0|matrix|missing_is_free");
  BOOST_TEST(holed.reason == "row 1, column 2 is nan");

  const Details crossed = refusal({.matrix = good, .lower = 0.2, .upper = 0.1});
  BOOST_TEST(parts_of(crossed) == "|0|0|lower|");
  BOOST_TEST(crossed.reason == "the bound 0.2 is above the upper bound 0.1");

  const Details floor = refusal({.matrix = good, .min_eigenvalue = -1.0});
  BOOST_TEST(floor.field == "min_eigenvalue");
  BOOST_TEST(floor.reason.starts_with("it is -1; "));

  BOOST_TEST(refusal({.matrix = good, .upper = -inf}).field == "upper");
  BOOST_TEST(refusal({.matrix = good, .fixed = good}).field == "fixed");
  BOOST_TEST(refusal({.matrix = good, .weights = -good}).field == "weights");
  BOOST_TEST(refusal({.matrix = good, .labels = {"a"}}).field == "labels");
  BOOST_TEST(refusal({.matrix = good}, {arma::eye(3, 3)}).field == "start.matrix");
}

BOOST_AUTO_TEST_CASE(problems_programs_and_options_give_their_fields) {
  const Set parts = Set::product({{1, Set::zero()}, {2, Set::ball(-1.0)}});
  BOOST_TEST(refusal_to_solve(Problem{.x = {.size = 3, .set = parts}}).field ==
             "x.set.parts[1].radius");
  BOOST_TEST(refusal_to_solve(Problem{}).field == "x.size");
  BOOST_TEST(refusal_to_solve(Problem{.x = {.size = 2}, .A = arma::ones(1, 3), .b = {1}}).field ==
             "A");

  const Problem plain{.x = {.size = 1}};
  BOOST_TEST(refusal_to_solve(plain, {.tolerance = 0.0}).field == "tolerance");
  BOOST_TEST(refusal_to_solve(plain, {.parameters = {.tau = 0.5}}).field == "tau");
  BOOST_TEST(refusal_to_solve(plain, {.parameters = {.R = -1.0}}).field == "R");

  BOOST_TEST(refusal_to_solve(QuadraticProgram{}).field == "q");
  BOOST_TEST(refusal_to_solve(QuadraticProgram{.q = {1, inf}}).field == "q");
  BOOST_TEST(refusal_to_solve(QuadraticProgram{.q = {1}, .lower = {2}, .upper = {1}}).field ==
             "lower");
  BOOST_TEST(refusal_to_solve(SemidefiniteProgram{.c = {1}}).field == "blocks");
}

BOOST_AUTO_TEST_CASE(readers_give_the_place_in_the_file) {
  Scratch scratch;
  const auto of_table = [&](const std::string& text) {
    // A name that looks like a message's own punctuation.
    return refusal_of([&] { static_cast<void>(read_matrix(scratch.write("a: b.csv", text))); });
  };
  const Details word = of_table("1,0,0\n0,1,0\n0,none?,1\n");
  BOOST_TEST(parts_of(word) == "a: b.csv|3|2||");
  BOOST_TEST(!mentions(word.reason, {"b.csv"}));
  BOOST_TEST(mentions(word.reason, {"none?", "is not a number"}));
  BOOST_TEST(parts_of(of_table("1,0,0\n0,1,#REF!\n0,0,1\n")) == "a: b.csv|2|3||");
  BOOST_TEST(parts_of(of_table("2,000;1,500\n1,500;2,000\n")) == "a: b.csv|1|0||decimal");
  BOOST_TEST(parts_of(of_table("")) == "a: b.csv|0|0||");

  const Path program = scratch.write("p.mps", "ROWS\n N c\n Q r\nENDATA\n");
  BOOST_TEST(parts_of(refusal_of([&] { static_cast<void>(read_mps(program)); })) == "p.mps|3|0||");
}

BOOST_AUTO_TEST_CASE(a_problem_file_gives_the_key_and_the_innermost_place) {
  Scratch scratch;
  const auto reading = [&](const std::string& text) {
    return [path = scratch.write("p.json", text)] { static_cast<void>(read_problem(path)); };
  };
  BOOST_TEST(parts_of(refusal_of(reading(R"({"format": 1, "x": {"size": 2.5}})"))) ==
             "p.json|0|0|x.size|");
  BOOST_TEST(parts_of(refusal_of(reading("{\n\"format\": 1,\n?\n}"))) == "p.json|3|0||");

  scratch.write("A.csv", "1,0,0\n0,1,0\n0,0,what\n");
  const auto nested = reading(R"({"format": 1, "x": {"size": 3}, "A": "A.csv"})");
  BOOST_TEST(parts_of(refusal_of(nested)) == "A.csv|3|3|A|");
  BOOST_TEST(rejects(nested, {"p.json: A: ", "A.csv: line 3, column 3: "}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
