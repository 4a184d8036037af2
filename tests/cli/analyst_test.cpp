#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_FIXTURE_TEST_SUITE(analyst_suite, Shell)

BOOST_AUTO_TEST_CASE(a_bad_file_among_several_spares_the_others) {
  folder.write("bad.csv", "1,0.5\n0.5,oops\n");
  write_matrix(folder / "two.npy", {{1, 1.4}, {1.4, 1}});
  BOOST_TEST(run("svip calibrate data/matrices/stressed.csv bad.csv absent.csv two.npy --upper 0.8 "
                 "--output-dir out/new --report html --json") == 2);
  BOOST_TEST(mentions(err, {"error: bad.csv: ", "error: absent.csv: ", "two.npy: solved"}));
  BOOST_TEST(read_matrix(folder / "out/new/two.npy").values(0, 1) == 0.8);
  BOOST_TEST(read_matrix(folder / "out/new/stressed.csv").labels.size() == 5);
  BOOST_TEST(mentions(contents(folder / "out/new/two.npy.html"), {"solved"}));
  BOOST_TEST(!std::filesystem::exists(folder / "out/new/bad.csv"));
  const nlohmann::json results = json()["results"];
  BOOST_TEST(results.size() == 4);
  BOOST_TEST((results[1]["input"] == "bad.csv" && results[1].contains("error")));
  BOOST_TEST(results[3]["status"] == "solved");

  // Three variables cannot all be that opposed, but two can.
  BOOST_TEST(run("svip calibrate data/matrices/stressed.csv two.npy --upper=-0.9 --output-dir b") ==
             3);
  BOOST_TEST(std::filesystem::exists(folder / "b/two.npy"));
}

BOOST_AUTO_TEST_CASE(jobs_that_would_lose_something_are_refused) {
  const std::string text = "1,1.2\n1.2,1\n";
  folder.write("a.csv", text);
  folder.write("views.csv", "a,b,upper\n1,2,0.5\n");
  BOOST_TEST(run("mkdir other; cp a.csv other; ln -s . here") == 0);
  for (const auto& [arguments, part] : std::vector<std::pair<std::string, std::string>>{
           {"calibrate a.csv other/a.csv", "--output-dir"},
           {"calibrate a.csv other/a.csv --output-dir out", "would both be written"},
           {"calibrate a.csv --output-dir here", "would overwrite"},
           {"calibrate a.csv --output-dir out -o b.csv", "-o and --output-dir"},
           {"calibrate a.csv --output-dir views.csv", "cannot make this folder"},
           {"calibrate a.csv --observations -o a.csv", "would overwrite the input"},
           {"calibrate a.csv --constraints views.csv -o views.csv", "the --constraints file"},
           {"calibrate a.csv --rank 1 --loadings a.csv", "--loadings would overwrite"},
           {"calibrate a.csv --loadings f.csv", "--loadings needs --rank or --factors"},
           {"calibrate a.csv --weigh-by-overlap", "--weigh-by-overlap needs --observations"},
           {"precision a.csv --l1 0.5 -o a.csv", "would overwrite the input"}}) {
    BOOST_TEST(run("svip " + arguments) == 2);
    BOOST_TEST(mentions(err, {part}));
  }
  BOOST_TEST(contents(folder / "a.csv") == text);
  BOOST_TEST(!std::filesystem::exists(folder / "out"));
}

BOOST_AUTO_TEST_CASE(the_summary_cautions_against_inverting) {
  BOOST_TEST(run("svip calibrate data/matrices/stressed.csv --json") == 0);
  BOOST_TEST(mentions(err, {"condition number", "unsafe to invert", "--min-eigenvalue"}));
  BOOST_TEST(mentions(json()["caution"], {"--min-eigenvalue"}));
  BOOST_TEST(json()["condition_number"].get<double>() > 1e6);
}

BOOST_AUTO_TEST_CASE(pairs_that_never_meet_are_missing) {
  folder.write("r.csv", "x,y,z\n1,,2\n-2,,1\n3,,-1\n,1,0\n,-1,3\n,2,-2\n");
  BOOST_TEST(run("svip calibrate r.csv --observations") == 2);
  BOOST_TEST(mentions(err, {"(x, y)", "too few rows", "--missing complete"}));
  BOOST_TEST(run("svip calibrate r.csv --observations --weigh-by-overlap") == 0);
  BOOST_TEST(mentions(err, {"no weight"}));
}

BOOST_AUTO_TEST_CASE(each_form_reaches_its_files_and_keys) {
  write_matrix(folder / "eleven.csv", arma::eye(11, 11));
  BOOST_TEST(run("svip calibrate eleven.csv --upper=-0.3 --relax --json") == 0);
  BOOST_TEST(std::abs(json()["relaxation"].get<double>() - 0.2) < 1e-5);

  // The smallest eigenvalue is -0.8, so (1 - a) 0.8 = a.
  const std::string stressed = "svip calibrate data/matrices/stressed.csv ";
  BOOST_TEST(run(stressed + "--shrink-to identity --json") == 0);
  BOOST_TEST(std::abs(json()["shrinkage"].get<double>() - 0.8 / 1.8) < 1e-6);

  BOOST_TEST(run(stressed + "--decimals 3") == 0);
  BOOST_TEST(mentions(out, {"\nEquities,1.000,0.", ",0.000,0.000\n"}));

  BOOST_TEST(run(stressed + "--rank 2 --loadings f.csv -o x.csv --report r.html") == 0);
  BOOST_TEST(mentions(err, {"stationary point"}));
  BOOST_TEST(mentions(contents(folder / "r.html"), {"Loadings"}));
  arma::mat F;
  for (const auto& row : csv_rows(folder / "f.csv"))
    F.insert_rows(F.n_rows, arma::rowvec{std::stod(row.at(1)), std::stod(row.at(2))});
  BOOST_TEST(difference(F * F.t(), read_matrix(folder / "x.csv").values) < 1e-12);
}

BOOST_AUTO_TEST_CASE(precision_takes_labelled_penalties_and_resumes) {
  // With two variables, W is S with its off-diagonal entry moved by the penalty towards zero.
  folder.write("s.csv", ",a,b,c\na,4,1.5,0.1\nb,1.5,1,0\nc,0.1,0,2\n");
  folder.write("l1.csv", ",c,b,a\nc,0,1,1\nb,1,0,0.5\na,1,0.5,0\n");
  BOOST_TEST(run("svip precision s.csv --l1 l1.csv -o k.csv --json --report r.html --checkpoint "
                 "k.state") == 0);
  const arma::mat K = read_matrix(folder / "k.csv").values;
  BOOST_TEST(difference(K, arma::inv(arma::mat{{4, 1, 0}, {1, 1, 0}, {0, 0, 2}})) < 1e-5);
  BOOST_TEST((json()["links"] == 1 && json()["components"] == 2));
  BOOST_TEST(mentions(contents(folder / "r.html"), {"Strongest links", "+0.5000"}));
  BOOST_TEST(run("svip precision s.csv --l1 l1.csv --warm-start k.state") == 0);

  folder.write("pair.csv", "a,b,0.6\n");
  BOOST_TEST(run("svip precision pair.csv --l1 0.1 -o k.csv") == 0);
  BOOST_TEST(std::abs(read_matrix(folder / "k.csv").values(0, 1) + 0.5 / 0.75) < 1e-5);

  folder.write("r.csv", "x,flat,z\n1,5,2\n-2,5,1\n3,5,-1\n0,5,4\n");
  for (const std::string scale : {"", " --covariance"}) {
    BOOST_TEST(run("svip precision r.csv --observations --l1 0.1" + scale) == 2);
    BOOST_TEST(mentions(err, {"r.csv", "flat"}));
  }
}

BOOST_AUTO_TEST_CASE(the_command_includes_only_public_headers) {
  BOOST_TEST(run("cd '" SVIP_SOURCE_DIR "/lib/cli' && cat *pp | grep '#include \"' | grep -v "
                 "'\"\\(svip\\|cli\\)/'; grep -l 'detail::' *pp; ls flags.cpp") == 0);
  BOOST_TEST(out == "flags.cpp\n");
}

BOOST_AUTO_TEST_CASE(a_program_can_tell_what_the_command_tells) {
  // Above order 500 the ends of the spectrum are estimated. They are 1 - r and 1 + (n - 1) r.
  for (const arma::uword n : {4, 520}) {
    Calibration problem{.matrix = arma::mat(n, n, arma::fill::value(0.4)), .upper = 0.4};
    problem.matrix.diag().ones();
    problem.matrix(1, 3) = problem.matrix(3, 1) = 0.7;
    const CalibrationResult result = calibrate(problem);
    const Report report(problem, result);
    const Comparison comparison = report.comparison().value_or(Comparison{});
    BOOST_TEST(comparison.largest_changes.size() == 1);
    BOOST_TEST(comparison.largest_changes.at(0).column == 3);
    BOOST_TEST(comparison.condition_number == (1 + 0.4 * (n - 1)) / 0.6,
               boost::test_tools::tolerance(0.01));
    BOOST_TEST(nlohmann::json::parse(report.json())["largest_change"]["before"] == 0.7);
    BOOST_TEST(mentions(report.html("<b>"), {"&#60;b&#62;", "Entries that moved most"}));

    write_checkpoint(folder / "c.state", result);
    BOOST_TEST(difference(read_checkpoint(folder / "c.state", n).matrix, result.matrix) == 0);
    problem.matrix.eye(2, 2);
    BOOST_TEST(rejects([&] { static_cast<void>(Report(problem, result)); }, {"not a result"}));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
