#include "models/generators.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(hard_jobs_suite)

/// Sets the correlations among the variables, and marks them with `mark`.
void stress(const arma::uvec& variables, double correlation, double mark, Calibration& problem,
            arma::mat& marks) {
  problem.matrix(variables, variables).fill(correlation);
  problem.matrix.diag().ones();
  marks(variables, variables).fill(mark);
}

BOOST_AUTO_TEST_CASE(a_fixed_pair_gives_the_answer_by_hand) {
  // With X12 = 0.9 and X13 = -X23 = t, the determinant is 0.19 - 3.8 t^2.
  Calibration problem{.matrix = {{1, 0.9, 0.9}, {0.9, 1, -0.9}, {0.9, -0.9, 1}}};
  problem.matrix.resize(4, 4);
  problem.matrix(3, 3) = 1.0;
  problem.fixed.zeros(4, 4);
  problem.fixed(0, 1) = problem.fixed(1, 0) = 1.0;
  const CalibrationResult result = calibrate(problem);
  verify_optimal(problem, result);
  BOOST_TEST(result.method == "dual-newton");
  BOOST_TEST(std::abs(result.matrix(0, 2) - std::sqrt(0.05)) < 1e-6);
}

BOOST_AUTO_TEST_CASE(stiff_blocks_take_newton_steps) {
  Random random(1);
  for (int trial = 0; trial < 12; ++trial) {
    BOOST_TEST_INFO_SCOPE("trial " << trial);
    const arma::uword n = trial < 4 ? 70 : 24;
    Calibration problem{
        .matrix = (trial % 3 == 0 ? detail::signed_matrix : detail::factor_matrix)(n, trial + 1),
        .fixed = arma::zeros(n, n)};
    const arma::uvec order = arma::sort_index(normals(random, n));
    const double usual = trial % 2 == 0 ? 1.0 : 1e-7;
    arma::mat weights(n, n, arma::fill::value(usual));
    stress(order.head(n / 5), random.uniform(0.5, 0.97), 1.0, problem, problem.fixed);
    stress(order.tail(2), -0.6, 1.0, problem, problem.fixed);
    // Weighted views need not be consistent.
    stress(order.subvec(n / 2, n / 2 + 3), trial % 4 == 1 ? -0.5 : 0.8,
           usual * std::pow(10.0, random.uniform(0.1, 2.5)), problem, weights);
    problem.weights = trial % 4 == 3 ? uniforms(random, 0.3, 3.0, n) : weights;
    if (trial % 4 == 2) problem.min_eigenvalue = 0.01;
    if (trial >= 9) {
      const arma::vec deviations = arma::exp10(uniforms(random, -0.5, 0.5, n)) * 1e-3;
      problem.matrix %= deviations * deviations.t();
      problem.covariance = trial == 10;
      if (trial != 10) problem.diagonal = Diagonal::keep;
    }
    const CalibrationResult result = calibrate(problem);
    verify_optimal(problem, result);
    BOOST_TEST(result.method == "dual-newton");
    BOOST_TEST(result.iterations <= 30);
    const CalibrationResult again = calibrate(problem, {}, result);
    verify_optimal(problem, again);
    BOOST_TEST(again.iterations <= 2);
  }
}

BOOST_AUTO_TEST_CASE(other_blocks_go_to_splitting) {
  constexpr arma::uword n = 20;
  const arma::uvec block{2, 5, 11};
  Calibration problem{.matrix = detail::factor_matrix(n, 2), .fixed = arma::zeros(n, n)};
  stress(block, -0.6, 1.0, problem, problem.fixed);
  BOOST_TEST(calibrate(problem).conflict == (std::vector<arma::uword>{2, 5, 11}));
  stress(block, -0.5, 1.0, problem, problem.fixed);
  const CalibrationResult singular = calibrate(problem);
  BOOST_TEST(singular.status == Status::solved);
  verify_valid(problem, singular);
  problem.fixed(2, 11) = problem.fixed(11, 2) = 0.0;
  const CalibrationResult chain = calibrate(problem);
  verify_optimal(problem, chain);
  BOOST_TEST(chain.method == "admm");
}

BOOST_AUTO_TEST_CASE(early_finishes_keep_the_certificate) {
  constexpr arma::uword n = 66;
  Random random(2);
  const arma::mat C =
      detail::factor_matrix(n, 3) + 0.1 * detail::signed_matrix(n, 3) - 0.1 * arma::eye(n, n);
  const arma::mat spread = arma::symmatu(uniforms(random, -1.5, 1.5, n, n));
  Calibration gaps{.matrix = C, .upper = 0.7, .missing_is_free = true};
  gaps.matrix(arma::find(spread > 1.3)).fill(arma::datum::nan);
  for (const Calibration& problem :
       {gaps, Calibration{.matrix = C, .weights = arma::exp10(spread)},
        Calibration{.matrix = C, .lower = arma::mat(C - 0.1), .upper = arma::mat(C + 0.1)}}) {
    verify_optimal(problem, calibrate(problem));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
