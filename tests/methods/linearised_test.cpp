#include "methods/halpern.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(linearised_suite)

BOOST_AUTO_TEST_CASE(an_anchor_turns_a_rotation_into_convergence) {
  // Plain steps would circle (1, 2) for ever.
  const arma::mat rotation{{0.96, -0.28}, {0.28, 0.96}};
  const arma::vec centre{1, 2};
  detail::Halpern halpern(2);
  arma::vec w(2, arma::fill::zeros);
  for (int step = 0; step < 500; ++step) {
    halpern.advance(w, arma::vec(centre + rotation * (w - centre)), 0.5, {});
  }
  BOOST_TEST(difference(w, centre) < 1e-10);
}

BOOST_AUTO_TEST_CASE(a_linear_program_with_a_dense_row_reaches_its_planted_vertex) {
  Random random(1);
  constexpr arma::uword rows = 40;
  constexpr arma::uword columns = 120;
  arma::mat A = normals(random, rows, columns) % (uniforms(random, 0, 1, rows, columns) < 0.2);
  A.row(0).ones();
  arma::vec x(columns, arma::fill::zeros);
  x.head(rows / 2) = uniforms(random, 0.5, 1.5, rows / 2);
  const arma::vec cost =
      A.t() * normals(random, rows) + uniforms(random, 0.5, 1.5, columns) % (x == 0.0);
  const Problem problem{.x = {columns, Operator::affine(0.0, cost), Set::nonnegative()},
                        .A = arma::sp_mat(A),
                        .b = A * x};
  for (const Options& options :
       {Options{.method = Method::admm}, Options{.method = Method::descent},
        Options{.method = Method::admm, .parameters = {.gamma = 1.0}}}) {
    const Result result = solve(problem, options);
    BOOST_TEST(result.status == Status::solved);
    BOOST_TEST(result.x_prediction == "linearised");
    BOOST_TEST(difference(result.x, x) < 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(a_dear_factor_is_made_only_if_linearised_steps_crawl) {
  Random random(2);
  constexpr arma::uword order = 400;
  const arma::mat left = arma::orth(normals(random, order, order));
  const arma::mat right = arma::orth(normals(random, order, order));
  const arma::vec x = normals(random, order);
  for (const double decades : {0.3, 3.0}) {
    const arma::mat A = left * arma::diagmat(arma::logspace(0.0, -decades, order)) * right;
    const Result result = solve({.x = {order}, .A = A, .b = A * x}, {.method = Method::admm});
    BOOST_TEST(result.status == Status::solved);
    BOOST_TEST((result.factorisations > 0) == (decades > 1.0));
    BOOST_TEST(difference(result.x, x) < 1e-2);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
