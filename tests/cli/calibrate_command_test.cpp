#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(calibrate_command_suite)

BOOST_FIXTURE_TEST_CASE(the_example_is_repaired_with_its_labels, Shell) {
  BOOST_TEST(run("svip calibrate data/matrices/stressed.csv -o out.csv --json --report r.html") ==
             0);
  const LabelledMatrix result = read_matrix(folder / "out.csv");
  BOOST_TEST(result.labels.at(2) == "Oil");
  BOOST_TEST(difference(result.values.submat(0, 0, 2, 2),
                        {{1, 0.5, 0.5}, {0.5, 1, -0.5}, {0.5, -0.5, 1}}) < 1e-6);
  BOOST_TEST(json()["status"] == "solved");
  BOOST_TEST(std::abs(json()["distance"].get<double>() - 0.4 * std::sqrt(6.0)) < 1e-6);
  for (const char* key :
       {"format", "method", "iterations", "objective", "residuals", "lower_bound"})
    BOOST_TEST(json().contains(key));
  BOOST_TEST(json()["seconds"]["solve"].get<double>() > 0.0);
  BOOST_TEST(
      mentions(err, {"not valid", "distance", "largest change", "smallest eigenvalue  1e-08"}));
  BOOST_TEST(mentions(contents(folder / "r.html"),
                      {"Spectrum", "data:image/png", "Equities", "Convergence", "Time by phase"}));

  BOOST_TEST(run("svip calibrate - --quiet < out.csv") == 0);
  BOOST_TEST(out == contents(folder / "out.csv"));
  BOOST_TEST(err.empty());
}

BOOST_FIXTURE_TEST_CASE(fixed_entries_are_matched_by_label, Shell) {
  // Two correlations of 0.9 force the third up to 2 * 0.81 - 1.
  BOOST_TEST(
      run("svip calibrate data/matrices/stressed.csv --fixed data/matrices/keep.csv -o out.npy") ==
      0);
  const arma::mat result = read_matrix(folder / "out.npy").values;
  BOOST_TEST(result(0, 2) == 0.9);
  BOOST_TEST(std::abs(result(1, 2) - 0.62) < 1e-5);

  BOOST_TEST(run("svip calibrate data/matrices/stressed.csv --fixed data/matrices/keep.csv --upper "
                 "0.95 --min-eigenvalue 0.5 --json -o no.csv") == 3);
  BOOST_TEST(json()["conflict"].size() == json()["certificate"].size());
  BOOST_TEST(mentions(err, {"infeasible", "1 (Equities)"}));
  BOOST_TEST(!std::filesystem::exists(folder / "no.csv"));
}

BOOST_FIXTURE_TEST_CASE(bad_input_exits_with_2_and_touches_nothing, Shell) {
  folder.write("out.csv", "precious");
  folder.write("good.csv", "1,0\n0,1\n");
  folder.write("ragged.csv", "1,0,0\n0,1\n0,0,1\n");
  folder.write("text.csv", "1,0\nzero,1\n");
  folder.write("infinite.csv", "# note\n1,0\n0,inf\n");
  folder.write("holed.csv", "1,,0\n,1,0\n0,0,1\n");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"absent.csv", "absent.csv: cannot open"},
      {"ragged.csv", "ragged.csv: line 2"},
      {"text.csv", "text.csv: line 2, column 1"},
      {"infinite.csv", "infinite.csv: line 3, column 2: the entry is infinite"},
      {"holed.csv", "--missing free"},
      {"good.csv --lower 0.5 --upper 0.1", "--lower 0.5: the bound 0.5 is above"},
      {"good.csv --weights holed.csv", "--weights holed.csv"},
      {"good.csv --tau 0.5", "tau is 0.5"},
      {"good.csv --method newton", "--method"},
      {"good.csv --report absent/r.html", "absent/r.html: cannot write"},
      {"good.csv --report good.csv", "different files"},
      {"good.csv --frobnicate", "--frobnicate"}};
  for (const auto& [arguments, cause] : cases) {
    BOOST_TEST(run("svip calibrate -o out.csv " + arguments) == 2);
    BOOST_TEST(mentions(err, {cause}));
  }
  BOOST_TEST(contents(folder / "out.csv") == "precious");
  BOOST_TEST(folder.file_count() == 7U);
}

BOOST_FIXTURE_TEST_CASE(a_failed_write_leaves_the_old_file_whole, Shell) {
  folder.write("out.csv", "precious");
  BOOST_TEST(
      run("svip generate signed 40 -o c.npy && ulimit -f 4 && svip calibrate c.npy -o out.csv") ==
      2);
  BOOST_TEST(mentions(err, {"out.csv: cannot write"}));
  BOOST_TEST(contents(folder / "out.csv") == "precious");
  BOOST_TEST(folder.file_count() == 3U);
}

BOOST_FIXTURE_TEST_CASE(a_limit_writes_only_a_valid_matrix, Shell) {
  BOOST_TEST(run("svip generate signed 60 -o c.csv; svip calibrate c.csv --lower -0.1 "
                 "--max-iterations 2 -o out.csv") == 1);
  const std::string written = contents(folder / "out.csv");
  BOOST_TEST(arma::eig_sym(read_matrix(folder / "out.csv").values).min() > 0.0);
  BOOST_TEST(run("svip calibrate c.csv --upper -0.018 --max-iterations 2 -o out.csv") == 1);
  BOOST_TEST(contents(folder / "out.csv") == written);
}

BOOST_FIXTURE_TEST_CASE(a_signal_saves_a_state_that_resumes, Shell) {
  folder.write("out.csv", "precious");
  const std::string job = "svip calibrate c.npy --lower -0.1 --upper 0.1 -o out.csv --json ";
  BOOST_TEST(run("svip generate signed 60 -o c.npy") == 0);
  BOOST_TEST(
      run("svip calibrate c.npy --lower -0.1 --upper 0.1 --max-iterations 20 --checkpoint near") ==
      1);
  for (const std::string signal : {"INT", "TERM"}) {
    // Such short steps never finish, and the first checkpoint shows that the solve is under way.
    BOOST_TEST(run("rm -f state; " + job +
                   "--published --gamma 1e-9 --tolerance 1e-12 --warm-start near "
                   "--max-iterations 100000000 --checkpoint state "
                   "--checkpoint-every 0.3 &\n"
                   "for i in $(seq 600); do [ -e state ] && break; sleep 0.05; done; kill -" +
                   signal + " $!; wait $!") == 130);
    BOOST_TEST(json()["status"] == "interrupted");
    BOOST_TEST(mentions(err, {"--warm-start state"}));
    BOOST_TEST(contents(folder / "out.csv") == "precious");
  }
  BOOST_TEST(run(job) == 0);
  const int cold = json()["iterations"];
  BOOST_TEST(run(job + "--warm-start state") == 0);
  BOOST_TEST(json()["iterations"].get<int>() < cold);
  BOOST_TEST(run(job + "--warm-start out.csv") == 0);
}

BOOST_FIXTURE_TEST_CASE(labels_stay_text_in_the_report, Shell) {
  folder.write("c.csv", "<script>x</script>,b&c\n1,2\n2,1\n");
  BOOST_TEST(run("svip calibrate c.csv --report r.html") == 0);
  const std::string page = contents(folder / "r.html");
  BOOST_TEST(page.find("<script") == std::string::npos);
  BOOST_TEST(mentions(page, {"&#60;script&#62;", "b&#38;c"}));
}

BOOST_FIXTURE_TEST_CASE(help_has_examples_and_version_names_the_blas, Shell) {
  BOOST_TEST(run("svip calibrate --help") == 0);
  BOOST_TEST(mentions(out, {"Examples:", "--min-eigenvalue"}));
  BOOST_TEST(run("svip --version") == 0);
  BOOST_TEST(mentions(out, {"OpenBLAS", "threading: OpenMP", "kernel: "}));
  BOOST_TEST(run("svip") == 2);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
