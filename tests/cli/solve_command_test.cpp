#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(solve_command_suite)

BOOST_FIXTURE_TEST_CASE(every_method_reaches_each_example_answer, Shell) {
  const auto answers = nlohmann::json::parse(contents(example("answers.json")));
  const auto numbers = [](const nlohmann::json& value) {
    return matrix_of(value.is_array() ? value : nlohmann::json::array({value}));
  };
  for (const auto& answer : answers.items()) {
    for (const Method method : all_methods) {
      BOOST_TEST_CONTEXT(answer.key() << " " << to_string(method)) {
        BOOST_TEST_REQUIRE(run("svip solve data/" + answer.key() + " --tolerance 1e-8 --method " +
                               std::string(to_string(method))) == 0);
        for (const auto& part : answer.value().items())
          BOOST_TEST(difference(numbers(json()[part.key()]), numbers(part.value())) < 1e-5);
      }
    }
  }
}

BOOST_FIXTURE_TEST_CASE(a_result_is_a_warm_start, Shell) {
  for (const std::string name :
       {"inequalities/traffic.json", "programs/portfolio.qps", "programs/pentagon.dat-s",
        "programs/volatility_cap.mps", "programs/depot.cbf"}) {
    BOOST_TEST(run("svip solve data/" + name + " --tolerance 1e-9 -o result.json") == 0);
    BOOST_TEST(out.empty());
    BOOST_TEST(run("svip solve - --warm-start result.json --json --report r.html < data/" + name) ==
               0);
    BOOST_TEST(json()["iterations"] == 1);
    BOOST_TEST(!json().contains("x"));
  }
}

BOOST_FIXTURE_TEST_CASE(generated_problems_come_with_their_solution, Shell) {
  BOOST_TEST(
      run("mkdir sub; svip generate planted 400 --seed 5 -o sub/p.json && svip solve sub/p.json") ==
      0);
  const auto solution = nlohmann::json::parse(contents(folder / "sub/p.solution.json"));
  const arma::vec x = matrix_of(solution["x"]);
  BOOST_TEST(difference(matrix_of(json()["x"]), x) < 1e-4);
  BOOST_TEST(arma::accu(x == 0.0 || x == 1.0) == 150U);
  BOOST_TEST(arma::accu(matrix_of(solution["y"]) == 0.0) == 50U);
  BOOST_TEST(run("svip generate dependent 400 -o d.json && svip solve d.json") == 0);
  const arma::vec planted =
      matrix_of(nlohmann::json::parse(contents(folder / "d.solution.json"))["x"]);
  BOOST_TEST(difference(matrix_of(json()["x"]), planted) < 1e-3);
  BOOST_TEST(arma::accu(planted == 0.0 || planted == 1.0) == 200U);
  BOOST_TEST(run("svip generate denoising 12 -o tv.json && svip solve tv.json --json") == 0);
}

BOOST_FIXTURE_TEST_CASE(verdicts_have_their_exit_codes, Shell) {
  folder.write("none.MPS.GZ", "ROWS\n N c\n G r\nCOLUMNS\n x r -1\nRHS\n r 1\nENDATA\n");
  BOOST_TEST(run("svip solve none.MPS.GZ") == 3);
  BOOST_TEST(json()["certificate"]["y"][0].get<double>() < 0.0);
  BOOST_TEST(json()["row_names"][0] == "r");
  folder.write("concave.qps", "ROWS\n N c\nCOLUMNS\n x c 1\nQUADOBJ\n x x -1\nENDATA\n");
  BOOST_TEST(run("svip solve concave.qps") == 2);
  BOOST_TEST(mentions(err, {"concave.qps", "not convex"}));
  folder.write("falling.json",
               R"({"format": 1, "x": {"size": 1, "operator": {"type": "affine", "matrix": -1}}})");
  BOOST_TEST(run("svip solve falling.json --json") == 1);
  BOOST_TEST(mentions(err, {"not monotone"}));
  BOOST_TEST(run("svip solve falling.json -o falling.json") == 2);
  BOOST_TEST(
      run("svip solve data/inequalities/traffic.json --max-iterations 2 --checkpoint state") == 1);
  BOOST_TEST(run("svip solve data/inequalities/traffic.json --warm-start state") == 0);
  BOOST_TEST(run("svip solve data/inequalities/traffic.json --H -1") == 2);
}

BOOST_FIXTURE_TEST_CASE(cone_programs_have_certificates_states_and_refusals, Shell) {
  // x >= 2 and x^2 <= 1. A certificate has y_0 (x - 2) + y_1 (x^2 - 1) > 0 for all x.
  folder.write("none.mps",
               "ROWS\n N c\n G far\n L near\nCOLUMNS\n x far 1\nRHS\n far 2 near 1\nBOUNDS\n FR x\n"
               "QCMATRIX near\n x x 1\nENDATA\n");
  BOOST_TEST(run("svip solve none.mps") == 3);
  BOOST_TEST(json()["row_names"][1] == "near");
  const arma::vec y = matrix_of(json()["certificate"]["y"]);
  BOOST_TEST((y.at(1) > 0.0 && -y[0] * y[0] / (4.0 * y[1]) - 2.0 * y[0] - y[1] > 0.0));

  folder.write("ray.cbf.gz", "VER\n1\nOBJSENSE\nMAX\nVAR\n2 1\nQ 2\nOBJACOORD\n1\n1 1\n");
  BOOST_TEST(run("svip solve - < ray.cbf.gz") == 3);
  const arma::vec ray = matrix_of(json()["certificate"]["x"]);
  BOOST_TEST((json()["status"] == "unbounded" && ray.at(1) > 0.0 && ray[0] > 0.999 * ray[1]));

  const std::string solve = "svip solve data/programs/volatility_cap.mps ";
  BOOST_TEST(run(solve + "--max-iterations 2 --checkpoint state") == 1);
  BOOST_TEST(run(solve + "--warm-start state") == 0);
  BOOST_TEST(run("sed 's/ L  VAR/ E  VAR/' data/programs/volatility_cap.mps | svip solve -") == 2);
  BOOST_TEST(mentions(err, {"standard input", "VARIANCE", "equality"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
