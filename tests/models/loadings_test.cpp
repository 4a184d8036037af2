#include "models/generators.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(loadings_suite)

/// F F' with a unit diagonal, where the rows of F have lengths from `shortest` to `longest`.
arma::mat planted_model(Random& random, arma::uword n, arma::uword k, double shortest,
                        double longest) {
  arma::mat F = arma::normalise(normals(random, n, k), 2, 1);
  F.each_col() %= arma::vec(uniforms(random, shortest, longest, n));
  arma::mat C = arma::symmatl(F * F.t());
  C.diag().ones();
  return C;
}

arma::mat noisy_model(Random& random, arma::uword n) {
  arma::mat C = arma::symmatl(planted_model(random, n, 3, 0.5, 1.0) + 0.1 * normals(random, n, n));
  C.diag().ones();
  return C;
}

/// The problem with a rank, and with as many factors.
std::array<Calibration, 2> both_forms(const Calibration& problem, arma::uword k) {
  std::array forms{problem, problem};
  forms[0].rank = forms[1].factors = k;
  return forms;
}

CalibrationResult stationary(const Calibration& problem, const CalibrationPoint& start = {}) {
  CalibrationResult result = calibrate(problem, {}, start);
  verify_stationary(problem, result);
  return result;
}

BOOST_AUTO_TEST_CASE(the_identity_gives_a_tight_frame) {
  // Welch's bound: n unit vectors in r dimensions have |F F'|^2 >= n^2 / r.
  for (const arma::uword rank : {1, 2, 5, 11}) {
    const CalibrationResult result = stationary({.matrix = arma::eye(12, 12), .rank = rank});
    BOOST_TEST(std::abs(result.distance - std::sqrt(144.0 / rank - 12.0)) < 1e-6);
    BOOST_TEST(result.lower_bound > result.distance - 1e-4);
    BOOST_TEST(result.method == "rank");
  }
  const CalibrationResult result = stationary({.matrix = arma::eye(12, 12), .factors = 2});
  BOOST_TEST(result.unchanged);
  BOOST_TEST(result.method == "factors");
}

BOOST_AUTO_TEST_CASE(rank_one_finds_the_best_signs) {
  constexpr arma::uword n = 8;
  for (int seed = 1; seed <= 4; ++seed) {
    const arma::mat C = detail::signed_matrix(n, seed);
    double least = inf;
    for (unsigned bits = 0; bits < 1U << (n - 1); ++bits) {
      arma::vec signs(n);
      for (arma::uword i = 0; i < n; ++i) signs[i] = ((bits >> i) & 1U) != 0 ? 1.0 : -1.0;
      least = std::min(least, arma::norm(signs * signs.t() - C, "fro"));
    }
    BOOST_TEST(std::abs(stationary({.matrix = C, .rank = 1}).distance - least) < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(a_heywood_case_stops_at_the_floor) {
  // An exact fit needs f1^2 = 0.8^2 / 0.5 > 1. So f1 = a, the most it may be, and f2 = f3 = t
  // minimises 2 (a t - 0.8)^2 + (t^2 - 0.5)^2.
  Calibration problem{.matrix = {{1, 0.8, 0.8}, {0.8, 1, 0.5}, {0.8, 0.5, 1}}, .factors = 1};
  for (const double floor : {0.0, 0.19}) {
    if (floor > 0.0) problem.min_eigenvalue = floor;
    const arma::vec f = stationary(problem).loadings;
    const double a = std::sqrt(1.0 - floor);
    BOOST_TEST(std::abs(f[0] - a) < 1e-7);
    for (const double t : {f[1], f[2]})
      BOOST_TEST(std::abs(a * (a * t - 0.8) + t * (t * t - 0.5)) < 1e-6);
  }
  // Every row is at the surface, and the matrix must still have a Cholesky factor.
  const CalibrationResult full = stationary({.matrix = 1.2 * arma::ones(9, 9), .factors = 2});
  BOOST_TEST(difference(full.matrix, arma::ones(9, 9)) < 1e-7);
  BOOST_TEST(full.eigenvalue_floor > 0.0);
}

BOOST_AUTO_TEST_CASE(planted_models_are_found_behind_gaps) {
  Random random(1);
  constexpr arma::uword n = 30;
  for (const bool is_factor_model : {false, true}) {
    const arma::mat truth =
        planted_model(random, n, 3, is_factor_model ? 0.4 : 1.0, is_factor_model ? 0.95 : 1.0);
    Calibration problem = both_forms({.matrix = truth}, 3)[is_factor_model ? 1 : 0];
    const CalibrationResult whole = stationary(problem);
    BOOST_TEST(whole.unchanged);
    BOOST_TEST(difference(whole.matrix, truth) == 0.0);
    const arma::mat gram = whole.loadings.t() * whole.loadings;
    BOOST_TEST(difference(gram, arma::diagmat(arma::sort(gram.diag(), "descend"))) < 1e-12);
    BOOST_TEST(arma::sum(whole.loadings).eval().min() > 0.0);

    const arma::mat draws = arma::symmatl(uniforms(random, 0.0, 1.0, n, n)) + arma::eye(n, n);
    problem.matrix(arma::find(draws < 0.4)).fill(arma::datum::nan);
    problem.missing_is_free = true;
    const CalibrationResult filled = stationary(problem);
    BOOST_TEST(difference(filled.matrix, truth) < 1e-7);
    BOOST_TEST(!filled.unchanged);
  }
}

BOOST_AUTO_TEST_CASE(weights_count_only_by_their_ratios) {
  Random random(2);
  constexpr arma::uword n = 16;
  for (Calibration problem : both_forms({.matrix = noisy_model(random, n)}, 3)) {
    const arma::vec w = arma::exp10(uniforms(random, -1.0, 1.0, n));
    problem.weights = w;
    const CalibrationResult by_vector = stationary(problem);
    problem.weights = 1e-9 * arma::sqrt(w * w.t());
    BOOST_TEST(difference(stationary(problem).matrix, by_vector.matrix) < 1e-4);
    problem.weights = arma::symmatl(arma::exp10(uniforms(random, -1.0, 1.0, n, n)));
    problem.weights.row(4).zeros();
    problem.weights.col(4).zeros();
    stationary(problem);
  }
}

BOOST_AUTO_TEST_CASE(units_change_no_answer) {
  Random random(3);
  constexpr arma::uword n = 14;
  const arma::mat C = noisy_model(random, n);
  const arma::vec deviations = arma::exp10(uniforms(random, -6.0, 4.0, n));
  const arma::mat unit = deviations * deviations.t();
  for (Calibration problem : both_forms({.matrix = C}, 3)) {
    const arma::mat X = stationary(problem).matrix;
    problem.matrix = C % unit;
    problem.covariance = true;
    BOOST_TEST(difference(stationary(problem).matrix / unit, X) < 1e-4);
    problem.covariance = false;
    problem.diagonal = Diagonal::keep;
    stationary(problem);
    problem.matrix = 1e-10 * C;
    BOOST_TEST(difference(1e10 * stationary(problem).matrix, X) < 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(a_free_diagonal_gives_the_principal_components) {
  Random random(4);
  const arma::mat C = 1e5 * noisy_model(random, 15);
  arma::vec values;
  arma::mat vectors;
  arma::eig_sym(values, vectors, C);
  values.head(12).zeros();
  const CalibrationResult result = stationary({.matrix = C, .diagonal = Diagonal::free, .rank = 3});
  BOOST_TEST(difference(result.matrix, vectors * arma::diagmat(values) * vectors.t()) < 1.0);
}

BOOST_AUTO_TEST_CASE(a_constant_variable_has_no_loadings) {
  const arma::mat S{{4, 0, 1, 1}, {0, 0, 0, 0}, {1, 0, 1, 0.25}, {1, 0, 0.25, 1}};
  const CalibrationResult result = calibrate({.matrix = S, .covariance = true, .factors = 1});
  BOOST_TEST(result.status == Status::solved);
  BOOST_TEST(difference(result.loadings, arma::vec{2, 0, 0.5, 0.5}) < 1e-6);
}

BOOST_AUTO_TEST_CASE(enough_columns_leave_the_convex_problem) {
  const arma::mat C = detail::signed_matrix(6, 1);
  const CalibrationResult convex = calibrate({.matrix = C});
  for (const arma::uword k : {5, 6, 9}) {
    for (const Calibration& problem : both_forms({.matrix = C}, k))
      BOOST_TEST(difference(stationary(problem).matrix, convex.matrix) < 1e-4);
  }
  for (const Calibration& problem : both_forms({.matrix = arma::mat{3.0}}, 1))
    BOOST_TEST(stationary(problem).matrix(0, 0) == 1.0);
}

BOOST_AUTO_TEST_CASE(bounds_and_fixed_entries_hold) {
  Random random(5);
  constexpr arma::uword n = 10;
  Calibration bounded{.matrix = noisy_model(random, n), .lower = -0.5, .fixed = arma::zeros(n, n)};
  bounded.matrix(0, 1) = bounded.matrix(1, 0) = 0.3;
  bounded.fixed(0, 1) = bounded.fixed(1, 0) = 1.0;
  const double convex = calibrate(bounded).lower_bound;
  for (const Calibration& problem : both_forms(bounded, 3)) {
    const CalibrationResult result = stationary(problem);
    BOOST_TEST(result.matrix.min() < -0.5 + 1e-6);
    BOOST_TEST(result.lower_bound >= 0.999 * convex);
    BOOST_TEST(stationary(problem, result).iterations <= 10);
  }
  // Three directions in a plane, none within 120 degrees of another.
  const arma::mat spread = 1.5 * arma::eye(3, 3) - 0.5;
  BOOST_TEST(difference(stationary({.matrix = arma::eye(3, 3), .upper = -0.5, .rank = 2}).matrix,
                        spread) < 1e-9);
}

BOOST_AUTO_TEST_CASE(constraints_out_of_reach_are_never_solved) {
  const arma::mat C = arma::eye(4, 4);
  for (const Calibration& problem : both_forms({.matrix = C, .upper = -0.4}, 2)) {
    const CalibrationResult result = calibrate(problem);
    BOOST_TEST(result.status == Status::infeasible);
    BOOST_TEST(result.conflict.size() == 4U);
  }
  // Valid matrices meet this bound, but four directions in a plane cannot all be obtuse.
  for (const Calibration& problem : both_forms({.matrix = C, .upper = -0.2}, 2)) {
    const CalibrationResult result = calibrate(problem);
    BOOST_TEST(result.status == Status::iteration_limit);
    BOOST_TEST(!result.valid);
    BOOST_TEST(mentions(result.message, {"none is proved impossible"}));
  }
}

BOOST_AUTO_TEST_CASE(a_stopped_search_is_valid_and_can_go_on) {
  Random random(6);
  for (const Calibration& problem : both_forms({.matrix = noisy_model(random, 20)}, 3)) {
    const CalibrationResult whole = stationary(problem);
    BOOST_TEST(stationary(problem, whole).iterations == 0);

    CalibrationPoint checkpoint;
    const auto stop = [&](const Progress& progress) {
      BOOST_TEST(progress.iteration == 1);
      checkpoint = std::any_cast<CalibrationPoint>(progress.current());
      return false;
    };
    const std::vector<std::pair<Options, Status>> ends{
        {{.max_iterations = 1}, Status::iteration_limit},
        {{.time_limit = std::chrono::nanoseconds(1)}, Status::time_limit},
        {{.on_progress = stop}, Status::interrupted}};
    for (const auto& [options, status] : ends) {
      const CalibrationResult stopped = calibrate(problem, options);
      BOOST_TEST(stopped.status == status);
      BOOST_TEST(stopped.loadings.n_cols == 3U);
      verify_valid(problem, stopped);
    }
    BOOST_TEST(difference(stationary(problem, checkpoint).matrix, whole.matrix) < 1e-4);
    // A start need not have the structure.
    stationary(problem, {.matrix = arma::eye(20, 20)});
    stationary(problem, {.matrix = arma::ones(20, 20)});
  }
}

BOOST_AUTO_TEST_CASE(refused_settings_are_named) {
  const auto refuses = [](Calibration problem, const std::vector<std::string>& parts,
                          const Options& options = {}) {
    problem.matrix.eye(4, 4);
    return rejects([&] { static_cast<void>(calibrate(problem, options)); }, parts);
  };
  BOOST_TEST(refuses({.rank = 0}, {"rank is 0", "at least 1"}));
  BOOST_TEST(refuses({.factors = 0}, {"factors is 0", "at least 1"}));
  BOOST_TEST(refuses({.rank = 2, .factors = 2}, {"`rank`", "`factors`"}));
  BOOST_TEST(refuses({.min_eigenvalue = 0.1, .rank = 2}, {"`rank`", "`min_eigenvalue`"}));
  BOOST_TEST(refuses({.factors = 1}, {"`factors`", "`method`"}, {.method = Method::descent}));
  BOOST_TEST(refuses({.rank = 1}, {"`rank`", "`published`"}, {.published = true}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
