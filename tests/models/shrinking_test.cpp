#include "models/generators.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(shrinking_suite)

const arma::mat opposed{{1, 0.9, 0.9}, {0.9, 1, -0.9}, {0.9, -0.9, 1}};

double shrinkage_of(const Calibration& problem) {
  const CalibrationResult result = calibrate(problem);
  BOOST_TEST_REQUIRE(result.status == Status::solved, result.message);
  verify_valid(problem, result);
  return result.shrinkage.value_or(inf);
}

BOOST_AUTO_TEST_CASE(the_result_is_the_first_valid_matrix_on_the_line) {
  Random random(3);
  for (const arma::uword n : {8, 25, 80}) {
    const arma::mat C = detail::signed_matrix(n, 4);
    const arma::mat T = arma::symmatl(arma::cor(normals(random, 3 * n, n)));
    const CalibrationResult result = calibrate({.matrix = C, .shrink_to = T});
    const double a = result.shrinkage.value_or(inf);
    BOOST_TEST(difference(result.matrix, (1 - a) * C + a * T) < 1e-14);
    BOOST_TEST(std::abs(arma::eig_sym(result.matrix).min() - 1e-8) < 1e-10);

    const double lowest = arma::eig_sym(C).min();
    BOOST_TEST(
        std::abs(shrinkage_of({.matrix = C, .min_eigenvalue = 0.1, .shrink_to = arma::eye(n, n)}) -
                 (0.1 - lowest) / (1 - lowest)) < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(bounds_fixed_entries_and_variances_are_kept) {
  const arma::mat I = arma::eye(3, 3);
  BOOST_TEST(std::abs(shrinkage_of({.matrix = opposed, .upper = 0.3, .shrink_to = I}) - 2.0 / 3) <
             1e-12);

  // With 0.9 held, the others are t and -t, and the determinant is 0.19 - 3.8 t^2.
  const arma::mat fixed{{0, 1, 0}, {1, 0, 0}, {0, 0, 0}};
  BOOST_TEST(std::abs(shrinkage_of({.matrix = opposed, .fixed = fixed, .shrink_to = I}) -
                      (1 - std::sqrt(0.05) / 0.9)) < 1e-7);

  const arma::vec deviation{1e-5, 3, 2e4};
  const arma::mat S = opposed % (deviation * deviation.t());
  BOOST_TEST(std::abs(shrinkage_of({.matrix = S, .covariance = true, .shrink_to = I}) - 4.0 / 9) <
             1e-7);
  BOOST_TEST(shrinkage_of({.matrix = 0.5 * (opposed + I), .shrink_to = I}) == 0.0);
}

BOOST_AUTO_TEST_CASE(a_line_with_no_valid_matrix_says_why) {
  const CalibrationResult indefinite = calibrate({.matrix = opposed, .shrink_to = opposed});
  BOOST_TEST((indefinite.status == Status::infeasible && !indefinite.valid));
  BOOST_TEST(mentions(indefinite.message, {"line", "semidefinite"}));

  Calibration bounded{.matrix = opposed, .lower = 0.1, .shrink_to = arma::eye(3, 3)};
  BOOST_TEST(mentions(calibrate(bounded).message, {"line", "bounds"}));
  bounded.relax = true;
  BOOST_TEST(std::abs(calibrate(bounded).relaxation.value_or(inf) - 0.1) < 1e-6);
}

BOOST_AUTO_TEST_CASE(refused_pairs_are_named) {
  const arma::mat I = arma::eye(3, 3);
  const auto refuses = [](const Calibration& problem, const std::vector<std::string>& parts) {
    return rejects([&] { static_cast<void>(calibrate(problem)); }, parts);
  };
  BOOST_TEST(refuses({.matrix = I, .shrink_to = I, .rank = 2}, {"`shrink_to`", "`rank`"}));
  BOOST_TEST(refuses({.matrix = I, .complete_missing = true, .shrink_to = I},
                     {"`shrink_to`", "`complete_missing`"}));
  BOOST_TEST(refuses({.matrix = I, .relax = true, .factors = 1}, {"`relax`", "`factors`"}));
  BOOST_TEST(refuses({.matrix = I, .decimals = 2, .rank = 1}, {"`decimals`", "`rank`"}));
  BOOST_TEST(refuses({.matrix = I, .shrink_to = arma::eye(2, 2)}, {"shrink_to", "2 x 2"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
