#include "models/generators.hpp"
#include "tests/support/stepper.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(descent_suite)

/// Non-symmetric affine maps on the orthant, around a chosen solution.
struct KnownInequality {
  explicit KnownInequality(Random& random) : A(normals(random, 5, 4)), B(normals(random, 5, 3)) {
    const arma::vec x{0.5, 0, 1, 0};
    const arma::vec y{0, 2, 0.3};
    const arma::vec lambda = normals(random, 5);
    const auto block = [&](const arma::vec& u, const arma::mat& matrix) -> Block {
      const arma::mat K = normals(random, u.n_elem, u.n_elem);
      const arma::mat M = K - K.t() + 0.1 * K * K.t();
      const arma::vec push = arma::conv_to<arma::vec>::from(u == 0.0);
      return {u.n_elem, Operator::affine(M, matrix.t() * lambda - M * u + push),
              Set::nonnegative()};
    };
    problem = {block(x, A), block(y, B), A, B, A * x + B * y};
    solution = arma::join_cols(x, y, lambda);
  }

  arma::mat A;
  arma::mat B;
  Problem problem;
  arma::vec solution;
};

arma::mat random_definite(Random& random, arma::uword n) {
  const arma::mat root = normals(random, n, n);
  return root * root.t() / static_cast<double>(n) + 0.5 * arma::eye(n, n);
}

BOOST_AUTO_TEST_CASE(the_three_inequalities_hold_at_every_step) {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    Random random(seed);
    const KnownInequality known(random);
    const arma::mat H = random_definite(random, 5);
    const arma::mat R = random_definite(random, 4);
    const arma::mat S = random_definite(random, 3);
    const double tau = random.uniform(0.72, 0.99);
    const double gamma = random.uniform(0.2, 1.9);
    const double beta1 = seed % 3 == 0 ? 0.0 : random.uniform(0.01, 2.0);
    const double beta2 = seed % 3 == 1 ? 0.0 : random.uniform(0.01, 2.0);
    arma::mat G(12, 12, arma::fill::zeros);
    G.submat(0, 0, 3, 3) = R + known.A.t() * H * known.A;
    G.submat(4, 4, 6, 6) = S + known.B.t() * H * known.B;
    G.submat(7, 7, 11, 11) = arma::inv(H) / tau;
    const auto norm2 = [&](const arma::vec& v) { return arma::dot(v, G * v); };
    const double kappa = (2 * tau - std::sqrt(2.0)) / (2 * tau);

    Stepper stepper(known.problem,
                    {.published = true, .parameters = {H, R, S, tau, beta1, beta2, gamma}});
    arma::vec w = 3.0 * normals(random, 12);
    for (int count = 0; count < 60; ++count) {
      const arma::vec before = w;
      const auto length = stepper.step(w);
      const arma::vec delta = before - stepper.predicted();
      const arma::vec e = known.A * delta.head(4) + known.B * delta.subvec(4, 6);
      const double phi = norm2(delta) + arma::dot(delta.tail(5), e) / tau;
      BOOST_TEST(std::abs(length.phi - phi) <= 1e-8 * phi);
      BOOST_TEST(phi >= kappa * norm2(delta));
      BOOST_TEST((beta1 + beta2) * length.alpha >= kappa);
      BOOST_TEST(norm2(w - known.solution) <= norm2(before - known.solution) - gamma * (2 - gamma) *
                                                                                   kappa * kappa *
                                                                                   norm2(delta));
    }
  }
}

BOOST_AUTO_TEST_CASE(inexact_steps_keep_the_contraction) {
  Random random(9);
  const KnownInequality known(random);
  Stepper stepper(known.problem, {.method = Method::descent});
  BOOST_TEST(stepper.splitting.x_prediction->name() == "explicit");
  const double kappa = (2 * 0.95 - std::sqrt(2.0)) / (2 * 0.95);
  arma::vec w = 3.0 * normals(random, 12);
  for (int count = 0; count < 200; ++count) {
    const arma::vec before = w;
    const auto length = stepper.step(w);
    const arma::vec root_G = detail::to_vector(stepper.descent.weights());
    const auto norm2 = [&](const arma::vec& v) { return arma::accu(arma::square(root_G % v)); };
    const double delta2 = norm2(before - stepper.predicted());
    BOOST_TEST(length.phi >= kappa * delta2);
    // The rule gives |d| <= 1.9 |delta|.
    BOOST_TEST(norm2(w - known.solution) <=
               norm2(before - known.solution) - 1.8 * 0.2 * kappa * kappa * delta2 / (1.9 * 1.9));
  }
}

BOOST_AUTO_TEST_CASE(parameters_out_of_range_are_named) {
  Random random(10);
  const KnownInequality known(random);
  arma::mat indefinite = arma::eye(4, 4);
  indefinite(0, 1) = indefinite(1, 0) = 2.0;
  const std::vector<std::pair<Options, std::string>> cases{
      {{.parameters = {.tau = 0.7}}, "tau is 0.7"},
      {{.parameters = {.tau = 1.0}}, "tau is 1"},
      {{.method = Method::admm, .parameters = {.tau = 0.9}}, "admm has none"},
      {{.parameters = {.gamma = 2.0}}, "gamma is 2"},
      {{.parameters = {.beta1 = 0.0, .beta2 = 0.0}}, "not both zero"},
      {{.parameters = {.beta1 = -1.0}}, "beta1 is -1"},
      {{.parameters = {.H = 0.0}}, "H: the matrix is not positive definite"},
      {{.parameters = {.H = arma::eye(2, 2)}}, "H: the matrix is 2 x 2, but 5 x 5"},
      {{.parameters = {.R = indefinite}}, "R: the matrix is not positive definite"},
      {{.parameters = {.S = arma::mat(arma::trimatu(arma::ones(3, 3)))}},
       "S: the matrix is not symmetric"},
      {{.tolerance = 0.0}, "tolerance is 0"},
      {{.max_iterations = 0}, "max_iterations"},
      {{.time_limit = std::chrono::seconds(-1)}, "time_limit"},
      {{.threads = -1}, "threads"}};
  for (const auto& c : cases)
    BOOST_TEST(rejects([&] { const Solver solver(known.problem, c.first); }, {c.second}));

  const Problem wide{.x = {2, Operator::affine(1.0)}, .A = arma::ones(1, 2), .b = {1}};
  BOOST_TEST(
      rejects([&] { static_cast<void>(solve(wide, {.method = Method::he, .published = true})); },
              {"full column rank"}));
}

BOOST_AUTO_TEST_CASE(a_small_delta_from_a_huge_proximal_term_is_not_solved) {
  const Problem problem{.x = {1, Operator::affine(1.0, -1.0)}};
  const Result result =
      solve(problem, {.published = true, .max_iterations = 50, .parameters = {.R = 1e12}});
  BOOST_TEST(result.status == Status::iteration_limit);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
