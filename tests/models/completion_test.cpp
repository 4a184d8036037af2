#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(completion_suite)

constexpr double gap = std::numeric_limits<double>::quiet_NaN();

/// A correlation matrix whose inverse is zero at about that share of its pairs.
struct PlantedGaps {
  PlantedGaps(Random& random, arma::uword n, double share) {
    arma::mat K = arma::symmatl(normals(random, n, n));
    gaps = arma::find(arma::symmatl(uniforms(random, 0, 1, n, n) + arma::eye(n, n)) < share);
    K(gaps).zeros();
    K.diag() += 0.05 - arma::eig_sym(K).min();
    whole = arma::inv_sympd(K);
    const arma::vec deviation = arma::sqrt(whole.diag());
    whole = arma::symmatl(whole / (deviation * deviation.t()));
    whole.diag().ones();
  }

  [[nodiscard]] arma::mat known() const {
    arma::mat matrix = whole;
    matrix(gaps).fill(gap);
    return matrix;
  }

  arma::mat whole;
  arma::uvec gaps;
};

CalibrationResult completed(Calibration problem) {
  problem.complete_missing = true;
  CalibrationResult result = calibrate(problem);
  BOOST_TEST_REQUIRE(result.status == Status::solved, result.message);
  verify_valid(problem, result);
  return result;
}

BOOST_AUTO_TEST_CASE(a_planted_inverse_is_found_in_any_units) {
  Random random(1);
  for (const arma::uword n : {4, 15, 60}) {
    for (const double share : {0.1, 0.5, 0.9}) {
      const PlantedGaps planted(random, n, share);
      const CalibrationResult result = completed({.matrix = planted.known()});
      BOOST_TEST(result.distance == 0.0);
      BOOST_TEST(result.warnings.empty());
      BOOST_TEST(difference(result.matrix, planted.whole) < 1e-7);

      const arma::vec deviation = arma::exp10(uniforms(random, -6, 6, n));
      const arma::mat units = deviation * deviation.t();
      for (const Calibration& problem :
           {Calibration{.matrix = planted.known() % units, .covariance = true},
            Calibration{.matrix = planted.known() % units, .diagonal = Diagonal::keep}}) {
        Calibration asked = problem;
        asked.complete_missing = true;
        BOOST_TEST(difference(calibrate(asked).matrix / units, planted.whole) < 1e-7);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_bound_or_a_floor_holds_in_the_gap) {
  Calibration chain{.matrix = {{1, 0.8, gap}, {0.8, 1, 0.5}, {gap, 0.5, 1}}};
  BOOST_TEST(std::abs(completed(chain).matrix(0, 2) - 0.4) < 1e-14);
  chain.lower = 0.45;
  BOOST_TEST(completed(chain).matrix(0, 2) == 0.45);

  // With the floor d, the gap of X - d I is 0.8 * 0.5 / (1 - d).
  chain.lower = -inf;
  chain.min_eigenvalue = 0.198;
  const CalibrationResult floored = completed(chain);
  BOOST_TEST(floored.distance == 0.0);
  BOOST_TEST(std::abs(floored.matrix(0, 2) - 0.4 / 0.802) < 1e-9);
}

BOOST_AUTO_TEST_CASE(known_entries_move_only_if_they_must) {
  // Three angles a must span the fourth, pi - a. So the cycle can have at most cos(pi / 4).
  const auto cycle = [](double r) {
    return arma::mat{{1, r, gap, -r}, {r, 1, r, gap}, {gap, r, 1, r}, {-r, gap, r, 1}};
  };
  BOOST_TEST(completed({.matrix = cycle(0.707)}).distance == 0.0);
  const CalibrationResult moved = completed({.matrix = cycle(0.9)});
  BOOST_TEST(std::abs(moved.distance - std::sqrt(8.0) * (0.9 - std::sqrt(0.5))) < 1e-6);
  BOOST_TEST(std::abs(moved.matrix(0, 2)) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_contradiction_in_one_desk_leaves_the_others_independent) {
  arma::mat C(5, 5, arma::fill::value(gap));
  C.submat(0, 0, 2, 2) = {{1, 0.9, 0.9}, {0.9, 1, -0.9}, {0.9, -0.9, 1}};
  C.submat(2, 2, 4, 4) = {{1, 0.5, 0.3}, {0.5, 1, 0.2}, {0.3, 0.2, 1}};
  const arma::mat X = completed({.matrix = C}).matrix;
  BOOST_TEST(difference(X.submat(2, 2, 4, 4), C.submat(2, 2, 4, 4)) < 1e-5);
  BOOST_TEST(difference(X.submat(0, 3, 1, 4), arma::vec{0.5, -0.5} * arma::rowvec{0.5, 0.3}) <
             1e-5);
}

BOOST_AUTO_TEST_CASE(a_nearly_singular_completion_has_an_inverse_with_zeros) {
  for (int seed = 1; seed <= 6; ++seed) {
    Random random(seed);
    arma::mat C = arma::symmatl(uniforms(random, -1, 1, 24, 24));
    C.diag().ones();
    const arma::uvec gaps =
        arma::find(arma::symmatl(uniforms(random, 0, 1, 24, 24) + arma::eye(24, 24)) < 0.58);
    C(gaps).fill(gap);
    const CalibrationResult result = completed({.matrix = C});
    const double least = calibrate({.matrix = C, .missing_is_free = true}).distance;
    BOOST_TEST(std::abs(result.distance - least) < 1e-5 * least);
    const arma::mat K = arma::inv(result.matrix);
    const arma::mat partial = K / arma::sqrt(K.diag() * K.diag().t());
    BOOST_TEST(arma::abs(partial(gaps)).max() < 2e-6);
  }
}

BOOST_AUTO_TEST_CASE(a_free_fill_names_the_completion) {
  const CalibrationResult result =
      calibrate({.matrix = {{1, gap}, {gap, 1}}, .missing_is_free = true});
  BOOST_TEST(mentions(result.warnings.at(0), {"arbitrary", "`complete_missing`"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
