#include <fmt/core.h>

#include "io/npy.hpp"
#include "io/state_file.hpp"
#include "models/generators.hpp"
#include "tests/support/command.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {

/// Runs svip-mpi on this machine alone.
struct Cluster : Shell {
  static std::string launch(int processes) {
    return fmt::format(
        "timeout 300 mpirun --quiet --allow-run-as-root --oversubscribe --mca btl self,vader --mca "
        "pml ob1 --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0 -n {} svip-mpi ",
        processes);
  }

  int calibrate_on(int processes, const std::string& arguments) {
    return run(launch(processes) + "calibrate " + arguments);
  }

  /// Saves the problem, and gives the arguments that state it.
  std::string save(const Calibration& problem) {
    std::string arguments;
    const auto add = [&](const std::string& flag, const arma::mat& values) {
      if (values.empty()) return;
      const std::string name = flag.empty() ? "c.npy" : flag.substr(2) + ".npy";
      detail::OutputFile file(folder / name);
      detail::write_npy(file, values);
      file.commit();
      arguments += fmt::format("{} {} ", flag, name);
    };
    add("", problem.matrix);
    add("--fixed", problem.fixed);
    add("--weights", problem.weights);
    for (const auto& [flag, bound] :
         {std::pair{"--lower", problem.lower}, {"--upper", problem.upper}}) {
      if (const auto* cells = std::get_if<arma::mat>(&bound)) {
        add(flag, *cells);
      } else if (std::isfinite(std::get<double>(bound))) {
        arguments += fmt::format("{}={} ", flag, std::get<double>(bound));
      }
    }
    if (problem.missing_is_free) arguments += "--missing free ";
    if (problem.covariance) arguments += "--covariance ";
    if (problem.diagonal == Diagonal::keep) arguments += "--diagonal keep ";
    if (problem.diagonal == Diagonal::free) arguments += "--diagonal free ";
    return arguments;
  }

  /// What the last run left in x.npy, x.state and its JSON.
  CalibrationResult outcome() {
    CalibrationResult result;
    result.status = json()["status"] == "solved" ? Status::solved : Status::iteration_limit;
    result.valid = json()["valid"];
    result.distance = json()["distance"];
    result.lower_bound = json()["lower_bound"];
    result.eigenvalue_floor = json()["eigenvalue_floor"];
    result.matrix = read_matrix(folder / "x.npy").values;
    detail::InputFile state(folder / "x.state");
    result.multiplier = detail::read_state(state, result.matrix.n_rows).multiplier;
    return result;
  }

  /// Several processes must take the route of one, and reach its distance with its warnings.
  CalibrationResult agree(int processes, const Calibration& problem, const std::string& more = "") {
    const std::string arguments = save(problem) + more + " --json -o x.npy --checkpoint x.state";
    BOOST_TEST_INFO_SCOPE(processes << " processes: " << arguments);
    BOOST_TEST_REQUIRE(run("svip calibrate " + arguments) == 0, err);
    const nlohmann::json alone = json();
    BOOST_TEST_REQUIRE(calibrate_on(processes, arguments) == 0, err);
    BOOST_TEST(json()["method"] == alone["method"]);
    BOOST_TEST(json()["warnings"] == alone["warnings"]);
    const double distance = alone["distance"];
    BOOST_TEST(std::abs(json()["distance"].get<double>() - distance) <= 2e-6 * distance);
    return outcome();
  }

  [[nodiscard]] std::size_t messages() const {
    std::size_t count = 0;
    for (std::size_t at = 0; (at = err.find("svip: ", at)) != std::string::npos; ++at) ++count;
    return count;
  }
};

BOOST_AUTO_TEST_SUITE(mpi_suite)

BOOST_FIXTURE_TEST_CASE(any_count_of_processes_gives_the_distance_of_one, Cluster) {
  for (const int processes : {1, 2, 3, 4}) {
    // No block size divides these orders, and the smallest leaves a process without a column.
    const Calibration plain{.matrix = detail::signed_matrix(131, 1)};
    verify_optimal(plain, agree(processes, plain));
    const Calibration bounded{.matrix = detail::signed_matrix(67, 2), .lower = -0.2, .upper = 0.3};
    verify_optimal(bounded, agree(processes, bounded));
  }
  const Calibration tiny{.matrix = {{1, 0.9, 0.9}, {0.9, 1, -0.9}, {0.9, -0.9, 1}}, .upper = 0.8};
  BOOST_TEST(std::abs(agree(4, tiny).distance - 0.4 * std::sqrt(6.0)) < 1e-5);
  // Uneven weights make the penalty change.
  const arma::mat weights{{1, 1e3, 1e-3}, {1e3, 1, 30}, {1e-3, 30, 1}};
  agree(4, {.matrix = tiny.matrix, .lower = -0.1, .upper = 0.8, .weights = weights});
  // Only one of the two parts of descent's state is long enough for a shorter history.
  agree(2, {.matrix = detail::signed_matrix(365, 1), .upper = 0.3}, "--method descent");
}

BOOST_FIXTURE_TEST_CASE(every_route_and_flag_runs_spread, Cluster) {
  constexpr arma::uword n = 45;
  Random random(3);
  const arma::mat C = detail::signed_matrix(n, 3);

  Calibration mixed{.matrix = C + 0.01 * normals(random, n, n),
                    .lower = arma::mat(arma::symmatu(uniforms(random, -0.9, -0.3, n, n))),
                    .fixed = arma::zeros(n, n),
                    .weights = uniforms(random, 0.5, 3.0, n, n),
                    .missing_is_free = true};
  mixed.matrix(7, 30) = mixed.matrix(30, 7) = mixed.matrix(9, 2) = arma::datum::nan;
  mixed.matrix(40, 11) = 7.0;
  mixed.matrix(3, 20) = mixed.matrix(20, 3) = 0.4;
  mixed.fixed(3, 20) = 1.0;
  agree(3, mixed, "--report r.html");
  BOOST_TEST(mentions(contents(folder / "r.html"), {"Spectrum", "data:image/png"}));

  Calibration stressed{.matrix = C, .fixed = arma::zeros(n, n), .weights = arma::ones(n, n)};
  stressed.matrix.submat(10, 10, 19, 19) = 0.8 + 0.2 * arma::eye(10, 10);
  stressed.fixed.submat(10, 10, 19, 19).ones();
  stressed.weights.submat(30, 30, 34, 34).fill(20.0);
  verify_optimal(stressed, agree(4, stressed));
  BOOST_TEST(json()["method"] == "dual-newton");

  Calibration gaps{.matrix = detail::factor_matrix(70, 1), .min_eigenvalue = 0.2};
  gaps.missing_is_free = true;
  gaps.matrix.diag(9).fill(arma::datum::nan);
  gaps.matrix.diag(-9).fill(arma::datum::nan);
  verify_optimal(gaps, agree(2, gaps, "--min-eigenvalue 0.2"));

  Calibration on_a_face{.matrix = C, .fixed = arma::zeros(n, n)};
  on_a_face.matrix(1, 33) = on_a_face.matrix(33, 1) = on_a_face.fixed(1, 33) = 1.0;
  verify_valid(on_a_face, agree(2, on_a_face));

  arma::vec deviations = arma::exp10(uniforms(random, -3.0, 3.0, n));
  const Calibration graded{.matrix = C % (deviations * deviations.t()), .diagonal = Diagonal::keep};
  agree(3, graded);
  deviations[5] = 0.0;
  agree(4, {.matrix = C % (deviations * deviations.t()),
            .lower = -0.5,
            .weights = uniforms(random, 0.5, 2.0, n),
            .covariance = true});

  const Calibration loose{.matrix = C, .upper = 0.3, .diagonal = Diagonal::free};
  verify_optimal(loose, agree(2, loose, "--method descent"));
  verify_optimal(loose, agree(3, loose, "--method admm"));
  agree(2, {.matrix = detail::signed_matrix(12, 4), .upper = 0.3}, "--published");

  // Equal correlations cannot be below -1 / 520.
  Calibration nearly_valid{.matrix = arma::mat(521, 521, arma::fill::value(-0.003))};
  nearly_valid.matrix(500, 400) = nearly_valid.matrix(400, 500) = -0.004;
  nearly_valid.matrix.diag().ones();
  const double rise = 0.003 - 1.0 / 520.0;
  BOOST_TEST(std::abs(agree(2, nearly_valid).distance - rise * std::sqrt(521.0 * 520.0)) < 1e-4);
  BOOST_TEST(json()["method"] == "low-rank");
  BOOST_TEST(std::abs(json()["largest_change"]["after"].get<double>() -
                      json()["largest_change"]["before"].get<double>() - rise) < 1e-4);
  BOOST_TEST(std::abs(json()["smallest_eigenvalue"].get<double>() - 1e-8) < 1e-9);
}

BOOST_FIXTURE_TEST_CASE(tables_keep_their_labels_and_conflicts_their_proof, Cluster) {
  const std::string job = "data/matrices/stressed.csv --fixed data/matrices/keep.csv ";
  BOOST_TEST(calibrate_on(3, job + "-o out.csv") == 0);
  const LabelledMatrix result = read_matrix(folder / "out.csv");
  BOOST_TEST(result.labels.at(2) == "Oil");
  BOOST_TEST(std::abs(result.values(1, 2) - 0.62) < 1e-5);

  // Eleven correlations cannot all be below -1 / 10.
  BOOST_TEST(calibrate_on(3, save({.matrix = arma::eye(37, 37), .upper = -0.11}) + "--json") == 3);
  const arma::mat Z = matrix_of(json()["certificate"]);
  BOOST_TEST(Z.n_rows == json()["conflict"].size());
  BOOST_TEST(Z.min() >= 0.0);
  BOOST_TEST(arma::eig_sym(Z).min() > -1e-12);
  BOOST_TEST(arma::trace(Z) - 0.11 * (arma::accu(Z) - arma::trace(Z)) < 0.0);
}

BOOST_FIXTURE_TEST_CASE(the_analysts_flags_give_what_one_process_gives, Cluster) {
  for (const std::string arguments :
       {"data/matrices/returns.csv --observations --weigh-by-overlap --lower -0.45",
        "data/matrices/market.csv --constraints data/matrices/crisis.csv --lower -0.55",
        "data/matrices/pairs.csv --missing complete --decimals 3"}) {
    BOOST_TEST(run("svip calibrate " + arguments + " -o one.csv") == 0);
    BOOST_TEST(calibrate_on(2, arguments + " -o two.xlsx") == 0);
    BOOST_TEST(difference(read_matrix(folder / "one.csv").values,
                          read_matrix(folder / "two.xlsx").values) < 1e-5);
  }
  BOOST_TEST(calibrate_on(2, "absent.csv data/matrices/stressed.csv --output-dir out") == 2);
  BOOST_TEST(messages() == 1);
  BOOST_TEST(std::abs(read_matrix(folder / "out/stressed.csv").values(0, 1) - 0.5) < 1e-5);
}

BOOST_FIXTURE_TEST_CASE(bad_input_ends_the_job_with_one_message, Cluster) {
  Calibration holed{.matrix = detail::signed_matrix(50, 1)};
  holed.matrix(48, 44) = holed.matrix(44, 48) = arma::datum::nan;
  save(holed);
  folder.write("short.npy", contents(folder / "c.npy").substr(0, 9000));
  folder.write("out.npy", "precious");
  for (const auto& [arguments, cause] : std::vector<std::pair<std::string, std::string>>{
           {"c.npy", "row 49, column 45 is nan"},
           {"short.npy", "cut short"},
           {"c.npy --missing free --fixed data/matrices/keep.csv", "keep.csv"}}) {
    BOOST_TEST(calibrate_on(3, arguments + " -o out.npy") == 2);
    BOOST_TEST(mentions(err, {cause}));
    BOOST_TEST(messages() == 1);
    BOOST_TEST(contents(folder / "out.npy") == "precious");
  }
}

BOOST_FIXTURE_TEST_CASE(one_signal_ends_all_and_the_state_resumes_on_other_processes, Cluster) {
  const Calibration problem{.matrix = detail::signed_matrix(41, 5), .lower = -0.2, .upper = 0.2};
  const std::string job = save(problem) + "--json -o x.npy ";
  BOOST_TEST(calibrate_on(2, job + "--max-iterations 15 --checkpoint near") == 1);
  folder.write("x.npy", "precious");
  // Such short steps never finish, and the first checkpoint shows that the solve is under way.
  const auto signal_one = [&](const std::string& signal) {
    return run("rm -f state; " + launch(3) + "calibrate " + job +
               "--published --gamma 1e-9 --tolerance 1e-12 --warm-start near --max-iterations "
               "100000000 --checkpoint state --checkpoint-every 0.3 &\n"
               "for i in $(seq 1200); do [ -e state ] && break; sleep 0.05; done\n"
               "pkill -" +
               signal + " -n -P $(pgrep -P $!); wait $!");
  };
  const int killed = signal_one("KILL");
  BOOST_TEST((killed != 0 && killed != 124));
  BOOST_TEST(contents(folder / "x.npy") == "precious");
  BOOST_TEST(signal_one("INT") == 130);
  BOOST_TEST(json()["status"] == "interrupted");
  BOOST_TEST(messages() == 1);
  BOOST_TEST(contents(folder / "x.npy") == "precious");

  BOOST_TEST(run("svip calibrate " + job) == 0);
  const int cold = json()["iterations"];
  BOOST_TEST(calibrate_on(2, job + "--warm-start state --checkpoint x.state") == 0);
  BOOST_TEST(json()["iterations"].get<int>() < cold);
  verify_optimal(problem, outcome());
  BOOST_TEST(calibrate_on(2, job + "--time-limit 1e-6") == 1);
  BOOST_TEST(json()["status"] == "time_limit");
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
