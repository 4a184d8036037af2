#include "models/generators.hpp"
#include "tests/support/stepper.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(shared_reference_suite)

bool meets(double distance, const std::string& expected) {
  return std::abs(distance - std::stod(expected)) <= 1e-6 * std::stod(expected) + 1e-7;
}

arma::mat instance(const std::vector<std::string>& row) {
  return (row[0] == "uniform" ? detail::uniform_matrix : detail::signed_matrix)(std::stoul(row[1]),
                                                                                std::stoul(row[2]));
}

BOOST_AUTO_TEST_CASE(published_counts_match_the_reference) {
  if (!has_shared_folder()) return;
  const std::array methods{Method::descent, Method::wang_xu_han, Method::jiang_yuan, Method::he};
  for (const auto& row : csv_rows(shared("reference/published-methods.csv"))) {
    const Calibration problem{.matrix = instance(row), .lower = -0.1, .upper = 0.1};
    for (std::size_t k = 0; k < methods.size(); ++k) {
      BOOST_TEST_CONTEXT(row[0] << " " << row[1] << " " << to_string(methods[k])) {
        const CalibrationResult result =
            calibrate(problem, {.method = methods[k], .published = true});
        BOOST_TEST(result.status == Status::solved);
        BOOST_TEST(std::abs(result.iterations - std::stol(row[3 + k])) <= 1);
        BOOST_TEST(meets(result.distance, row[7]));
        verify_valid(problem, result);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(generated_matrices_reach_the_reference_distances) {
  if (!has_shared_folder()) return;
  for (const auto& row : csv_rows(shared("reference/distances.csv"))) {
    const double bound = row[3].empty() ? inf : std::stod(row[3]);
    const Calibration problem{.matrix = instance(row), .lower = -bound, .upper = bound};
    const CalibrationResult result = calibrate(problem);
    verify_optimal(problem, result);
    BOOST_TEST(meets(result.distance, row[4]));
  }
}

BOOST_AUTO_TEST_CASE(real_matrices_reach_their_distances) {
  if (!has_shared_folder()) return;
  const Path folder = shared("data/correlation");
  for (const auto& row : csv_rows(folder / "answers.csv")) {
    BOOST_TEST_CONTEXT(row[0]) {
      Calibration problem{.matrix = read_matrix(folder / row[0]).values};
      if (!row[1].empty()) problem.fixed = read_matrix(folder / row[1]).values;
      const CalibrationResult result = calibrate(problem);
      verify_optimal(problem, result);
      BOOST_TEST(meets(result.distance, row[2]));
    }
  }
}

BOOST_AUTO_TEST_CASE(real_matrices_get_nearer_with_each_rank_and_factor) {
  if (!has_shared_folder()) return;
  const Path folder = shared("data/correlation");
  for (const auto& row : csv_rows(folder / "answers.csv")) {
    if (row[0].ends_with(".gz") || !row[1].empty()) continue;
    const arma::mat C = read_matrix(folder / row[0]).values;
    double previous = inf;
    for (arma::uword k = 1; k < C.n_rows; k = k < 12 ? k + 1 : std::max(k + 1, C.n_rows - 1)) {
      BOOST_TEST_INFO_SCOPE(row[0] << " with " << k << " columns");
      const Calibration low{.matrix = C, .rank = k};
      const Calibration factored{.matrix = C, .factors = k};
      const CalibrationResult by_rank = calibrate(low);
      const CalibrationResult by_factors = calibrate(factored);
      verify_stationary(low, by_rank);
      verify_stationary(factored, by_factors);
      BOOST_TEST(by_rank.distance <= previous * (1.0 + 1e-6));
      BOOST_TEST(by_factors.distance <= by_rank.distance * (1.0 + 1e-6) + 1e-7);
      previous = by_rank.distance;
    }
    // The nearest valid matrix is singular.
    BOOST_TEST(meets(previous, row[2]), row[0]);
  }
}

BOOST_AUTO_TEST_CASE(ranks_reach_the_distances_of_gao_and_sun) {
  // Their Table 1 (2010), with half a unit of each last digit.
  const arma::mat table{{2, 156.4, 5e-2},  {5, 78.83, 5e-3},  {10, 38.68, 5e-3},
                        {20, 15.71, 5e-3}, {50, 4.139, 5e-4}, {100, 1.467, 5e-4}};
  const arma::mat C =
      0.5 + 0.5 * arma::toeplitz(arma::exp(-0.05 * arma::regspace(0.0, 499.0)).eval());
  for (arma::uword k = 0; k < table.n_rows; ++k) {
    const Calibration problem{.matrix = C, .rank = static_cast<arma::uword>(table(k, 0))};
    const CalibrationResult result = calibrate(problem);
    verify_stationary(problem, result);
    BOOST_TEST(result.distance <= table(k, 1) + table(k, 2));
    // A valid matrix of rank 100 is nearer than theirs, by less than one unit of the last digit.
    BOOST_TEST(result.distance >= table(k, 1) - table(k, 2) * (table(k, 0) == 100 ? 2 : 1));
  }
}

BOOST_AUTO_TEST_CASE(the_general_metric_steps_match_the_reference) {
  if (!has_shared_folder()) return;
  const auto reference = nlohmann::json::parse(contents(shared("reference/general-metric.json")));
  const auto data = [&](const char* key) { return matrix_of(reference["problem"][key]); };
  const auto point = [](const nlohmann::json& p) {
    return Point{matrix_of(p["x"]), matrix_of(p["y"]), matrix_of(p["lambda"])};
  };
  const auto joined = [](const Point& p) -> arma::vec {
    return arma::join_cols(p.x, p.y, p.lambda);
  };
  const Problem problem{{3, Operator::affine(data("Mf"), data("qf")), Set::nonnegative()},
                        {2, Operator::affine(data("Mg"), data("qg")), Set::nonnegative()},
                        data("A"),
                        data("B"),
                        data("b")};
  const auto& given = reference["parameters"];
  const auto number = [&](const char* key) { return given[key].get<double>(); };
  const Options options{
      .published = true,
      .tolerance = 1e-10,
      .parameters = {matrix_of(given["H"]), matrix_of(given["R"]), matrix_of(given["S"]),
                     number("tau"), number("beta1"), number("beta2"), number("gamma")}};

  Stepper stepper(problem, options);
  arma::vec w = joined(point(reference["start"]));
  for (const auto& expected : reference["first_steps"]) {
    const auto length = stepper.step(w);
    BOOST_TEST(difference(stepper.predicted(), joined(point(expected["predictor"]))) < 1e-8);
    BOOST_TEST(std::abs(length.phi - expected["phi"].get<double>()) < 1e-8);
    BOOST_TEST(std::abs(length.alpha - expected["alpha"].get<double>()) < 1e-8);
    BOOST_TEST(difference(w, joined(point(expected["next"]))) < 1e-8);
  }
  const arma::vec solution = joined(point(reference["solution"]));
  const Result result = solve(problem, options, point(reference["start"]));
  BOOST_TEST(std::abs(result.iterations - reference["iterations"].get<int>()) <= 1);
  BOOST_TEST(difference(joined(result), solution) < 1e-8);
  for (const Method method : all_methods) {
    const Result tuned = solve(problem, {.method = method});
    BOOST_TEST(tuned.status == Status::solved);
    BOOST_TEST(difference(joined(tuned), solution) < 1e-4);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
