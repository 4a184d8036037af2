#include "io/state_file.hpp"
#include "tests/support/command.hpp"

namespace svip::testing {

/// In a folder with a copy of the stored files.
struct ReleasedShell : Shell {
  ReleasedShell() {
    std::filesystem::copy(Path(SVIP_SOURCE_DIR) / "tests/released/files", folder / "");
  }

  [[nodiscard]] nlohmann::json stored(const std::string& name) const {
    return nlohmann::json::parse(contents(folder / name));
  }

  /// The printed object has each of these keys, with a value of the same type.
  void check_keys(const nlohmann::json& expected) const {
    const nlohmann::json printed = json().flatten();
    const nlohmann::json wanted = expected.flatten();
    for (const auto& key : wanted.items()) {
      BOOST_TEST_REQUIRE(printed.contains(key.key()), key.key() << " is missing");
      BOOST_TEST(printed[key.key()].type_name() == key.value().type_name(), key.key());
    }
  }

  /// The eigenvalue 1 + 2r of opposed.csv is raised to 0.2, so r = -0.4.
  const arma::mat valid = 1.4 * arma::eye(3, 3) - 0.4;
};

BOOST_FIXTURE_TEST_SUITE(released_command_suite, ReleasedShell)

BOOST_AUTO_TEST_CASE(the_shared_flags_work) {
  for (const std::string flags :
       {"--method auto", "--method descent", "--method he", "--method jiang-yuan",
        "--method wang-xu-han", "--method admm", "--published", "--method descent --penalty 2",
        "--method descent --H 2 --R 1 --S 1 --tau 0.9 --beta1 0.5 --beta2 0.5 --gamma 1.5",
        "--tolerance 1e-8 --max-iterations 50000 --time-limit 1000 --threads 1 --quiet",
        "--checkpoint saved --checkpoint-every 5 --report page.html --json -q",
        "--warm-start saved"}) {
    BOOST_TEST_CONTEXT(flags) {
      BOOST_TEST(run("svip calibrate opposed.csv --min-eigenvalue 0.2 --output x.csv " + flags) ==
                 0);
      BOOST_TEST(difference(read_matrix(folder / "x.csv").values, valid) < 1e-3);
      BOOST_TEST(run("mkdir -p sub; cd sub; svip solve ../capacity.json --output ../x.json " +
                     flags) == 0);
      BOOST_TEST(difference(matrix_of(stored("x.json")["x"]), arma::vec{2, 1}) < 1e-3);
    }
  }
  for (const std::string words : {"--version", "-h", "--help", "calibrate -h", "solve --help"}) {
    BOOST_TEST(run("svip " + words) == 0);
  }
}

BOOST_AUTO_TEST_CASE(the_flags_of_calibrate_work) {
  struct Case {
    std::string table;
    std::string flags;
    double correlation;
  };
  folder.write("all.csv", "1,1\n1,1\n");
  folder.write("cap.csv", "1,0.3\n0.3,1\n");
  // [1 2; 2 1] has the eigenvalues 3 and -1, so its nearest point of the cone is 1.5 everywhere.
  const std::vector<Case> cases{
      {"1,0.5\n0.5,1", "--lower 0.6 --upper 0.9", 0.6},
      {"1,0.5\n0.5,1", "--upper cap.csv --weights all.csv", 0.3},
      {"1,0.1\n0.1,1", "--lower cap.csv", 0.3},
      {"1,0.5\n0.5,1", "--fixed all.csv --missing error", 0.5},
      {"1,NA\nNA,1", "--missing free --lower 0.2 --upper 0.2", 0.2},
      {"4,7\n7,9", "--diagonal one", 1.0},
      {"4,7\n7,9", "--diagonal keep", 6.0},
      {"1,2\n2,1", "--diagonal free", 1.5},
      {"4,7\n7,9", "--covariance --min-eigenvalue 0.5", 3.0},
      {"1,0.5\n0.5,1", "--labels none --delimiter comma --decimal point", 0.5},
      {"a;1;0,5\nb;0,5;1", "--labels rows --delimiter semicolon --decimal comma", 0.5},
      {"a\tb\n1\t0.5\n0.5\t1", "--labels columns --delimiter tab", 0.5},
      {"name a b\na 1 0.5\nb 0.5 1", "--labels both --delimiter space", 0.5}};
  for (const Case& item : cases) {
    folder.write("c.txt", item.table + "\n");
    BOOST_TEST_REQUIRE(run("svip calibrate c.txt -o x.npy " + item.flags) == 0, item.flags << err);
    BOOST_TEST(std::abs(read_matrix(folder / "x.npy").values(0, 1) - item.correlation) < 1e-4,
               item.flags);
  }
}

BOOST_AUTO_TEST_CASE(a_seed_generates_what_it_did) {
  for (const std::string kind : {"uniform", "signed", "factor"}) {
    BOOST_TEST(run("svip generate " + kind + " 4 --seed 2 --output m.npy") == 0);
    BOOST_TEST(read_matrix(folder / "m.npy").values.n_rows == 4U);
  }
  BOOST_TEST(run("svip generate denoising 4 -o d.json && svip solve d.json") == 0);
  BOOST_TEST(run("svip generate planted 8 --seed 3 -o again.json") == 0);
  BOOST_TEST(difference(matrix_of(stored("again.solution.json")["x"]),
                        matrix_of(stored("planted.solution.json")["x"])) < 1e-12);
}

BOOST_AUTO_TEST_CASE(statuses_have_their_names_and_exit_codes) {
  folder.write("none.mps", "ROWS\n N c\n L r\nCOLUMNS\n x r 1\nRHS\n r -1\nENDATA\n");
  folder.write("endless.mps", "ROWS\n N c\nCOLUMNS\n x c -1\nENDATA\n");
  folder.write("falling.json",
               R"({"format": 1, "x": {"size": 1, "operator": {"type": "affine", "matrix": -1}}})");
  const std::vector<std::tuple<std::string, std::string, int>> cases{
      {"capacity.json", "solved", 0},
      {"planted.json --method descent --max-iterations 1", "iteration_limit", 1},
      {"planted.json --method descent --time-limit 1e-12", "time_limit", 1},
      {"falling.json", "numerical_failure", 1},
      {"none.mps", "infeasible", 3},
      {"endless.mps", "unbounded", 3}};
  for (const auto& [arguments, status, code] : cases) {
    BOOST_TEST(run("svip solve --json " + arguments) == code);
    BOOST_TEST(json()["status"] == status);
    BOOST_TEST(json().contains("message") == (code != 0));
  }
  BOOST_TEST(run("svip solve none.mps") == 3);
  check_keys({{"certificate", {{"y", {0}}, {"z", {0}}}}});
  BOOST_TEST(run("svip solve endless.mps") == 3);
  check_keys({{"certificate", {{"x", {0}}}}});
  BOOST_TEST(run("svip solve absent.json") == 2);
  // Steps this short never arrive, and the first checkpoint shows that the solve is under way.
  BOOST_TEST(run("svip solve planted.json --published --gamma 1e-6 --max-iterations 100000000 "
                 "--checkpoint saved --checkpoint-every 0 --json &\n"
                 "for i in $(seq 600); do [ -e saved ] && break; sleep 0.05; done\n"
                 "kill -INT $!; wait $!") == 130);
  BOOST_TEST(json()["status"] == "interrupted");
}

BOOST_AUTO_TEST_CASE(calibrate_prints_its_keys) {
  BOOST_TEST(run("svip calibrate opposed.csv --min-eigenvalue 0.2 --json") == 0);
  check_keys(nlohmann::json::parse(R"({"format": 1, "status": "", "method": "", "iterations": 0,
    "objective": 0, "residuals": {"primal": 0, "dual": 0, "gap": 0}, "seconds": {"solve": 0},
    "warnings": [], "size": 0, "valid": true, "unchanged": false, "distance": 0, "lower_bound": 0,
    "eigenvalue_floor": 0, "smallest_eigenvalue": 0,
    "largest_change": {"row": 0, "column": 0, "before": 0, "after": 0}})"));
  BOOST_TEST(std::abs(json()["distance"].get<double>() - 0.5 * std::sqrt(6.0)) < 1e-5);
  BOOST_TEST(run("svip calibrate opposed.csv --upper -0.8 --json") == 3);
  check_keys(nlohmann::json::parse(R"({"message": "", "certificate": [[0]]})"));
  BOOST_TEST(json()["conflict"] == nlohmann::json({1, 2, 3}));
}

BOOST_AUTO_TEST_CASE(stored_results_and_states_start_a_solve_at_its_answer) {
  const std::vector<std::pair<std::string, nlohmann::json>> answers{
      {"capacity.json", {{"x", {2, 1}}, {"y", {0}}, {"lambda", {-1}}}},
      {"portfolio.qps", {{"x", {0.5, 1.5}}, {"y", {-3}}, {"z", {2, 0}}}},
      {"eigenvalue.dat-s", {{"x", {3}}}}};
  for (const auto& [problem, answer] : answers) {
    const std::string name = Path(problem).stem();
    nlohmann::json keys = stored(name + ".result.json");
    keys["seconds"] = {{"solve", 0}};  // the phases depend on the route
    for (const std::string& start : {name + ".result.json", name + ".state"}) {
      BOOST_TEST_CONTEXT(start) {
        BOOST_TEST_REQUIRE(
            run("svip solve " + problem + " --max-iterations 2 --warm-start " + start) == 0);
        check_keys(keys);
        for (const auto& part : answer.items()) {
          BOOST_TEST(difference(matrix_of(json()[part.key()]), matrix_of(part.value())) < 1e-5);
        }
      }
    }
  }
  BOOST_TEST(difference(matrix_of(json()["Y"][0]), 0.5 * arma::ones(2, 2)) < 1e-5);
}

BOOST_AUTO_TEST_CASE(stored_problems_keep_their_meaning) {
  BOOST_TEST(run("svip solve planted.json --tolerance 1e-9") == 0);
  BOOST_TEST(difference(matrix_of(json()["x"]), matrix_of(stored("planted.solution.json")["x"])) <
             1e-6);
  BOOST_TEST(run("svip solve every_part.json --tolerance 1e-9") == 0);
  BOOST_TEST(difference(matrix_of(json()["x"]),
                        arma::vec{7, 0, 0, 2, 2.5, 3, 1, 1, 2, 1, 1, 1, 1, 0, 0, 4}) < 1e-6);
  BOOST_TEST(difference(matrix_of(json()["y"]), arma::vec{0, 3, 3, 0, 0, 0, 0.5, 0, 2}) < 1e-6);
}

BOOST_AUTO_TEST_CASE(stored_matrices_and_the_calibration_state_open) {
  for (const std::string name :
       {"valid.csv", "valid.csv.gz", "valid.tsv", "valid.mtx", "valid.npy"}) {
    BOOST_TEST(difference(read_matrix(folder / name).values, valid) < 1e-9);
  }
  BOOST_TEST(read_matrix(folder / "valid.tsv").labels == (std::vector<std::string>{"a", "b", "c"}));
  detail::InputFile file(folder / "opposed.state");
  const CalibrationPoint state = detail::read_state(file, 3);
  BOOST_TEST(difference(state.matrix, valid) < 1e-9);
  // Z = X - C off the diagonal, and it is a multiple of the matrix of ones.
  BOOST_TEST(difference(state.multiplier, 0.5 * arma::ones(3, 3)) < 1e-9);
  BOOST_TEST(run("svip calibrate opposed.csv --min-eigenvalue 0.2 --warm-start opposed.state") ==
             0);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
