#include "linalg/chordal/separator.hpp"
#include "linalg/factor/ordering.hpp"
#include "tests/support/calibration_bound.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(sparse_calibration_suite)

/// Large enough for the sparse route to be the quicker one.
constexpr arma::uword pattern_order = 72;

/// A unit diagonal, and entries of up to `size` where has(i, j) for i > j.
arma::mat patterned(const std::function<bool(arma::uword, arma::uword)>& has, double size) {
  Random random(7);
  arma::mat C(pattern_order, pattern_order, arma::fill::eye);
  for (arma::uword j = 0; j < pattern_order; ++j) {
    for (arma::uword i = j + 1; i < pattern_order; ++i) {
      if (has(i, j)) C(i, j) = C(j, i) = random.uniform(-size, size);
    }
  }
  return C;
}

arma::mat short_band(double size = 0.55) {
  return patterned([](arma::uword i, arma::uword j) { return i - j <= 3; }, size);
}

/// The tridiagonal matrix with this entry has the eigenvalues 1 + 2 entry cos(k pi / (n + 1)).
arma::sp_mat tridiagonal(arma::uword n, double entry) {
  arma::sp_mat C(arma::speye(n, n));
  C.diag(1).fill(entry);
  C.diag(-1).fill(entry);
  return C;
}

SparseCalibration as_sparse(const Calibration& problem) {
  const auto bound = [](const Calibration::Bound& given) -> SparseCalibration::Bound {
    if (const auto* cells = std::get_if<arma::mat>(&given)) return arma::sp_mat(*cells);
    return std::get<double>(given);
  };
  return {arma::sp_mat(problem.matrix),
          bound(problem.lower),
          bound(problem.upper),
          arma::sp_mat(problem.fixed),
          arma::sp_mat(problem.weights),
          problem.missing_is_free,
          problem.diagonal,
          problem.covariance,
          problem.min_eigenvalue};
}

/// As the verifiers take it, which know nothing of keep_zeros.
Calibration with_zeros_fixed(Calibration problem) {
  if (problem.fixed.empty()) problem.fixed.zeros(arma::size(problem.matrix));
  problem.fixed(arma::find(problem.matrix == 0.0)).ones();
  return problem;
}

CalibrationResult as_dense(const SparseCalibrationResult& result) {
  const arma::mat& V = result.multiplier_factor;
  return {static_cast<const Summary&>(result),
          {arma::mat(result.matrix), V * V.t()},
          result.valid,
          result.unchanged,
          result.distance,
          result.lower_bound,
          result.eigenvalue_floor,
          result.conflict};
}

SparseCalibrationResult check_sparse_route(const Calibration& problem) {
  SparseCalibrationResult result = calibrate_sparse(as_sparse(problem));
  BOOST_TEST(result.method == "sparse-dual");
  const CalibrationResult dense = as_dense(result);
  verify_optimal(with_zeros_fixed(problem), dense);
  const arma::mat on_pattern = dense.multiplier % (problem.matrix != 0.0);
  BOOST_TEST(difference(arma::mat(result.multiplier), on_pattern) <= 1e-12 * on_pattern.max());
  return result;
}

BOOST_AUTO_TEST_CASE(each_pattern_gets_the_dense_answer) {
  Random random(3);
  const std::map<std::string, arma::mat> patterns{
      {"band", short_band()},
      {"blocks", patterned([](arma::uword i, arma::uword j) { return i / 6 == j / 6; }, 0.9)},
      {"arrow", patterned([](arma::uword, arma::uword j) { return j < 2; }, 0.4)},
      {"grid",
       patterned([](arma::uword i, arma::uword j) { return i - j == 1 || i - j == 8; }, 0.7)},
      {"irregular",
       patterned([&](arma::uword, arma::uword) { return random.uniform() < 0.04; }, 0.9)}};
  for (const auto& [name, C] : patterns) {
    BOOST_TEST_INFO_SCOPE(name);
    const SparseCalibrationResult result = check_sparse_route({.matrix = C});
    const CalibrationResult dense =
        calibrate({.matrix = C, .keep_zeros = true}, {.method = Method::admm, .tolerance = 1e-5});
    BOOST_TEST(dense.method == "admm");
    BOOST_TEST(result.distance > 0.05);
    BOOST_TEST(std::abs(result.distance - dense.distance) <= 2e-5 * dense.distance);
    BOOST_TEST(difference(arma::mat(result.matrix), dense.matrix) <= 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(separate_pairs_are_cut_back_to_the_floor) {
  // Each pair has the eigenvalue 1 - |x|, so x = 0.75 at this floor. Threads share them out.
  constexpr arma::uword n = 8000;
  arma::sp_mat C = tridiagonal(n, 0.0);
  for (arma::uword i = 0; i < n / 2; ++i) C(i, n - 1 - i) = C(n - 1 - i, i) = 0.95;
  const SparseCalibrationResult result =
      calibrate_sparse({.matrix = C, .min_eigenvalue = 0.25}, {.threads = 2});
  BOOST_TEST_REQUIRE(result.status == Status::solved);
  BOOST_TEST(result.matrix.n_nonzero == 2 * n);
  BOOST_TEST(std::abs(result.matrix(17, n - 18) - 0.75) <= 1e-5);
  BOOST_TEST(result.distance == 0.2 * std::sqrt(n), boost::test_tools::tolerance(2e-6));
}

BOOST_AUTO_TEST_CASE(threads_that_share_a_band_prove_the_same_distance) {
  Random random(5);
  arma::sp_mat C(400, 400);
  for (arma::sword k = 1; k <= 14; ++k) C.diag(-k) = uniforms(random, -0.3, 0.3, 400 - k);
  const SparseCalibration problem{C + C.t() + arma::speye(400, 400)};
  const auto one = calibrate_sparse(problem, {.tolerance = 1e-2, .threads = 1});
  const auto two = calibrate_sparse(problem, {.tolerance = 1e-2, .threads = 2});
  BOOST_TEST((one.status == Status::solved && two.status == Status::solved));
  BOOST_TEST((one.lower_bound <= two.distance && two.lower_bound <= one.distance));
  BOOST_TEST(std::abs(one.iterations - two.iterations) <= 8);
}

BOOST_AUTO_TEST_CASE(every_feature_combines_with_the_zeros) {
  Random random(11);
  const arma::mat C = short_band();
  const arma::vec deviations = arma::exp(uniforms(random, -1.0, 1.0, pattern_order));
  const arma::mat covariance = C % (deviations * deviations.t());
  arma::mat fixed(arma::size(C), arma::fill::zeros);
  fixed.submat(10, 10, 12, 12).ones();
  arma::mat gaps = C;
  for (arma::uword i = 2; i < pattern_order; i += 7)
    gaps(i, i - 2) = gaps(i - 2, i) = arma::datum::nan;
  const arma::mat W = arma::symmatu(uniforms(random, 0.1, 5.0, pattern_order, pattern_order));
  const std::map<std::string, Calibration> problems{
      {"numbers", {.matrix = C, .lower = -0.4, .upper = 0.45}},
      {"corridor", {.matrix = C, .lower = arma::mat(C - 0.25), .upper = arma::mat(C + 0.25)}},
      {"fixed", {.matrix = C, .fixed = fixed}},
      {"weights", {.matrix = C, .weights = W}},
      {"weight vector", {.matrix = C, .weights = deviations}},
      {"missing", {.matrix = gaps, .missing_is_free = true}},
      {"kept diagonal", {.matrix = covariance, .diagonal = Diagonal::keep}},
      {"free diagonal", {.matrix = covariance, .diagonal = Diagonal::free}},
      {"covariance", {.matrix = covariance, .upper = 0.5, .covariance = true}},
      {"floor", {.matrix = C, .min_eigenvalue = 0.2}}};
  for (const auto& [name, problem] : problems) {
    BOOST_TEST_INFO_SCOPE(name);
    check_sparse_route(problem);
  }
}

BOOST_AUTO_TEST_CASE(a_dense_statement_takes_the_sparse_route_and_gets_a_dense_certificate) {
  const Calibration fixed = with_zeros_fixed({.matrix = short_band()});
  const CalibrationResult result = calibrate(fixed);
  BOOST_TEST(result.method == "sparse-dual");
  verify_optimal(fixed, result);
  BOOST_TEST(difference(calibrate({.matrix = fixed.matrix, .keep_zeros = true}).matrix,
                        result.matrix) == 0.0);
  BOOST_TEST(calibrate(fixed, {}, result).iterations < result.iterations / 4);

  // Bounds of zero impose the pattern on a full matrix.
  const arma::mat limit = 1.0 - fixed.fixed;
  const Calibration imposed{
      .matrix = fixed.matrix + 0.1 * fixed.fixed, .lower = arma::mat(-limit), .upper = limit};
  const CalibrationResult cut = calibrate(imposed);
  BOOST_TEST(cut.method == "sparse-dual");
  verify_optimal(imposed, cut);
}

BOOST_AUTO_TEST_CASE(units_change_nothing) {
  const arma::sp_mat C(short_band());
  const auto plain = calibrate_sparse({.matrix = C, .diagonal = Diagonal::keep});
  for (const double scale : {1e-12, 1e9}) {
    const auto scaled =
        calibrate_sparse({.matrix = scale * C,
                          .weights = arma::sp_mat(arma::vec(pattern_order).fill(1e7)),
                          .diagonal = Diagonal::keep});
    BOOST_TEST(scaled.status == Status::solved);
    BOOST_TEST(difference(arma::mat(scaled.matrix) / scale, arma::mat(plain.matrix)) <= 1e-4);
    BOOST_TEST(scaled.iterations <= 2 * plain.iterations);
  }
}

BOOST_AUTO_TEST_CASE(a_valid_matrix_comes_back_unchanged_at_an_order_beyond_the_dense_limit) {
  const arma::sp_mat C = tridiagonal(33'000, 0.49);
  const SparseCalibrationResult result = calibrate_sparse({C});
  BOOST_TEST((result.status == Status::solved && result.unchanged && result.method == "direct"));
  BOOST_TEST(arma::sp_mat(result.matrix - C).n_nonzero == 0U);
  BOOST_TEST(rejects([&] { (void)calibrate_sparse({C}, {.method = Method::descent}); },
                     {"keep_zeros", "method", "33000"}));
}

BOOST_AUTO_TEST_CASE(only_a_random_graph_has_a_wide_separator) {
  using detail::factor::Index;
  constexpr Index n = 4096;
  const auto separator = [](const std::function<Index(Index, Index)>& neighbour) {
    std::vector<detail::factor::Position> edges;
    for (Index k = 0; k < 4 * n; ++k) edges.push_back({k / 4, neighbour(k / 4, k % 4)});
    return detail::chordal::separator_size(detail::factor::neighbours_in(n, edges));
  };
  Random random(2);
  BOOST_TEST(separator([](Index v, Index k) { return std::min(v + k + 1, n - 1); }) == 4U);
  BOOST_TEST(separator([](Index v, Index) { return v / 3; }) == 1U);
  BOOST_TEST(separator([](Index v, Index k) { return k == 0 ? 0 : std::min(v + 1, n - 1); }) == 1U);
  BOOST_TEST(separator([&](Index, Index) { return static_cast<Index>(random.below(n)); }) > n / 3);
}

BOOST_AUTO_TEST_CASE(a_variable_without_variance_keeps_a_row_of_zeros) {
  arma::mat C = short_band();
  C(20, 20) = 0.0;
  const Calibration problem{.matrix = C, .diagonal = Diagonal::keep};
  const SparseCalibrationResult result = calibrate_sparse(as_sparse(problem));
  BOOST_TEST((result.status == Status::solved && result.method == "sparse-dual"));
  verify_valid(with_zeros_fixed(problem), as_dense(result));
  BOOST_TEST((result.matrix.col(20).n_nonzero == 0U && result.eigenvalue_floor == 0.0));
  BOOST_TEST(mentions(result.warnings.at(0), {"variable 21", "zero variance"}));
}

BOOST_AUTO_TEST_CASE(a_contradiction_is_proved_and_named) {
  // Three variables in a row cannot have 0.8 twice and 0 once: 1 - 0.8 sqrt(2) < 0.
  arma::mat C(tridiagonal(pattern_order, 0.3));
  arma::mat fixed(arma::size(C), arma::fill::zeros);
  for (const arma::uword i : {30, 31}) {
    C(i, i + 1) = C(i + 1, i) = 0.8;
    fixed(i, i + 1) = fixed(i + 1, i) = 1.0;
  }
  const Calibration problem{.matrix = C, .fixed = fixed, .keep_zeros = true};
  for (const CalibrationResult& result :
       {as_dense(calibrate_sparse(as_sparse(problem))), calibrate(problem)}) {
    BOOST_TEST_REQUIRE(result.status == Status::infeasible);
    BOOST_TEST((result.conflict == std::vector<arma::uword>{30, 31, 32}));
    BOOST_TEST(mentions(result.message, {"31, 32, 33", "positive semidefinite"}));
    BOOST_TEST(arma::trace(result.multiplier.submat(30, 30, 32, 32)) == 1.0,
               boost::test_tools::tolerance(1e-12));
    BOOST_TEST(arma::eig_sym(result.multiplier).min() >= -1e-14);
    BOOST_TEST(arma::dot(result.multiplier, C) < 0.0);
  }
}

BOOST_AUTO_TEST_CASE(a_forced_singular_matrix_drops_the_default_floor) {
  arma::mat C(tridiagonal(pattern_order, 0.3));
  arma::mat fixed(arma::size(C), arma::fill::zeros);
  C(4, 5) = C(5, 4) = fixed(4, 5) = fixed(5, 4) = 1.0;
  const auto result = calibrate_sparse(as_sparse({.matrix = C, .fixed = fixed}));
  BOOST_TEST((result.status == Status::solved && result.eigenvalue_floor == 0.0));
  // The twins must agree on each neighbour, and one of them has a zero there.
  BOOST_TEST(result.distance == 0.6, boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(the_dense_route_takes_over_what_the_sparse_one_cannot_settle) {
  // The first block is fixed, and has the null vector (1, -1, 1). One pair is cut back to 1.
  arma::mat C(pattern_order, pattern_order, arma::fill::eye);
  C.submat(0, 0, 2, 2) = {{1, 0.5, -0.5}, {0.5, 1, 0.5}, {-0.5, 0.5, 1}};
  const arma::mat fixed = arma::conv_to<arma::mat>::from(C != 0.0);
  C(8, 9) = C(9, 8) = 1.5;
  const auto singular = calibrate_sparse(as_sparse({.matrix = C, .fixed = fixed}));
  BOOST_TEST((singular.status == Status::solved && singular.eigenvalue_floor == 0.0));
  BOOST_TEST(singular.distance == std::sqrt(0.5), boost::test_tools::tolerance(2e-6));

  const Calibration band = with_zeros_fixed({.matrix = short_band()});
  const CalibrationResult beyond_rounding = calibrate(band, {.tolerance = 1e-17});
  BOOST_TEST(beyond_rounding.method == "admm");
  verify_valid(band, beyond_rounding);
}

BOOST_AUTO_TEST_CASE(a_stopped_run_is_valid_and_resumes) {
  const Calibration problem{.matrix = short_band()};
  const SparseCalibration sparse = as_sparse(problem);
  const SparseCalibrationResult whole = calibrate_sparse(sparse);
  SparseCalibrationPoint saved;
  const auto stop = [&](const Progress& progress) {
    if (progress.iteration < whole.iterations / 2) return true;
    saved = std::any_cast<SparseCalibrationPoint>(progress.current());
    return false;
  };
  const std::map<Status, Options> stops{
      {Status::interrupted, {.on_progress = stop}},
      {Status::iteration_limit, {.max_iterations = 5}},
      {Status::time_limit, {.time_limit = std::chrono::nanoseconds(1)}}};
  for (const auto& [status, options] : stops) {
    const CalibrationResult stopped = as_dense(calibrate_sparse(sparse, options));
    BOOST_TEST(stopped.status == status);
    verify_valid(with_zeros_fixed(problem), stopped);
    BOOST_TEST(stopped.lower_bound <= whole.distance);
    BOOST_TEST(stopped.lower_bound <= proved_bound(with_zeros_fixed(problem), stopped) + 1e-12);
  }
  const SparseCalibrationResult resumed = calibrate_sparse(sparse, {}, saved);
  verify_optimal(with_zeros_fixed(problem), as_dense(resumed));
  BOOST_TEST(resumed.iterations < whole.iterations);
  BOOST_TEST(calibrate_sparse(sparse, {}, {whole.matrix}).status == Status::solved);
}

BOOST_AUTO_TEST_CASE(a_small_pattern_takes_the_dense_route) {
  const SparseCalibrationResult result = calibrate_sparse({tridiagonal(3, 0.9)});
  BOOST_TEST(result.method == "dual-newton");
  verify_optimal(with_zeros_fixed({arma::mat(tridiagonal(3, 0.9))}), as_dense(result));
  BOOST_TEST(result.matrix(0, 1) == std::sqrt(0.5), boost::test_tools::tolerance(1e-5));
}

BOOST_AUTO_TEST_CASE(bad_input_is_refused_in_the_words_of_the_dense_calibration) {
  const arma::mat C(tridiagonal(5, 0.6));
  const auto with = [&](arma::uword i, arma::uword j, double value) {
    arma::mat changed = C;
    changed(i, j) = changed(j, i) = value;
    return changed;
  };
  const double nan = arma::datum::nan;
  const arma::mat ones(5, 5, arma::fill::ones);
  for (Calibration problem : std::vector<Calibration>{
           {.matrix = arma::ones(2, 3)},
           {.matrix = with(1, 2, inf)},
           {.matrix = with(1, 2, nan)},
           {.matrix = C, .lower = 0.1},
           {.matrix = C, .lower = 0.5, .upper = 0.4},
           {.matrix = C, .lower = with(0, 4, 0.2)},
           {.matrix = C, .lower = C, .upper = with(1, 2, 0.5)},
           {.matrix = C, .upper = arma::mat(ones.rows(0, 3))},
           {.matrix = C, .upper = 0.5, .fixed = ones},
           {.matrix = C, .fixed = C},
           {.matrix = with(1, 2, nan), .fixed = ones, .missing_is_free = true},
           {.matrix = C, .weights = with(1, 2, -1.0)},
           {.matrix = C, .weights = arma::ones(4)},
           {.matrix = C, .weights = with(2, 2, 0.0), .diagonal = Diagonal::free},
           {.matrix = with(2, 2, -1.0), .covariance = true},
           {.matrix = with(2, 2, 0.0), .fixed = ones, .covariance = true},
           {.matrix = C, .min_eigenvalue = -1.0}}) {
    problem.keep_zeros = true;
    const InputError::Details dense = refusal_of([&] { (void)calibrate(problem); });
    const InputError::Details sparse =
        refusal_of([&] { (void)calibrate_sparse(as_sparse(problem)); });
    BOOST_TEST(sparse.field == dense.field);
    BOOST_TEST(sparse.reason == dense.reason);
  }
  BOOST_TEST(rejects(
      [&] {
        (void)calibrate_sparse({arma::sp_mat(C)}, {}, {arma::sp_mat(C), arma::ones(4, 2)});
      },
      {"start.multiplier_factor", "4 rows"}));
}

BOOST_AUTO_TEST_CASE(likely_mistakes_get_the_dense_warnings) {
  Calibration problem{.matrix = short_band(), .keep_zeros = true};
  problem.matrix(3, 4) = 85.0;
  const auto sparse = calibrate_sparse(as_sparse(problem), {.max_iterations = 1});
  BOOST_TEST(sparse.method == "sparse-dual");
  std::vector<std::string> dense = calibrate(problem, {.max_iterations = 1}).warnings;
  BOOST_TEST(dense.size() == 2U);
  BOOST_TEST(std::ranges::is_permutation(sparse.warnings, dense));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
