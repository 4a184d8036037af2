#include "models/generators.hpp"
#include "operators/inclusion.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(pairings_suite)

constexpr arma::uword side = 6;

struct Pairing {
  std::string name;
  Operator op;
  /// The value of a single-valued map.
  std::function<arma::vec(const arma::vec&)> value{};
};

std::vector<Pairing> maps(Random& random) {
  const arma::mat K = normals(random, side, side);
  const arma::mat skew = K - K.t() + 0.3 * arma::eye(side, side);
  const arma::vec slopes = arma::linspace(0.5, 3.0, side);
  const arma::mat tall = normals(random, 8, side);
  const auto cubic = [=](const arma::vec& u) -> arma::vec { return skew * u + arma::pow(u, 3); };
  const auto product = [](const arma::mat& M) {
    return [M](const arma::vec& u) -> arma::vec { return M * u; };
  };
  const auto into = [](const arma::mat& M) {
    return [M](const arma::vec& u, arma::vec& out) { out = M * u; };
  };
  return {
      {"zero", {}},
      {"diagonal", Operator::affine(LinearMap::diagonal(slopes)), product(arma::diagmat(slopes))},
      {"sparse affine", Operator::affine(arma::sp_mat(skew)), product(skew)},
      {"matrix-free affine",
       Operator::affine(LinearMap::matrix_free(side, side, into(skew), into(skew.t()))),
       product(skew)},
      {"least squares", Operator::least_squares(tall, 0.0), product(tall.t() * tall)},
      {"values", Operator::from_values([=](const arma::vec& u, arma::vec& out) { out = cubic(u); }),
       cubic},
      {"l1", Operator::l1(0.5)},
      {"group l2", Operator::group_l2({2}, 0.5)},
      {"nuclear norm", Operator::nuclear_norm(2, 0.5)},
      {"log det", Operator::negative_log_det()},
      {"power", Operator::power(1.0, 3.0),
       [](const arma::vec& u) -> arma::vec { return arma::pow(u, 3); }},
      {"resolvent", Operator::from_resolvent([](double step, arma::vec& u) { u /= 1.0 + step; })},
      {"blocks", Operator::blocks({{2, Operator::l1()}, {4, Operator::affine(2.0)}})}};
}

std::vector<std::pair<std::string, Set>> sets() {
  return {
      {"whole space", {}},
      {"box", Set::box(-0.5, 1.0)},
      {"ball", Set::ball(1.5)},
      {"simplex", Set::simplex(2.0)},
      {"psd cone", Set::psd_cone()},
      {"product", Set::product({{3, Set::second_order_cone()}, {3, Set::half_space(1.0, 2.0)}})}};
}

/// A point of the set, and a value of f + N_X there: v - J(v) for the resolvent J, which has its
/// own tests.
std::pair<arma::vec, arma::vec> graph_point(const Pairing& map, const Set& set, Random& random) {
  const arma::vec v = normals(random, side);
  detail::Inclusion block({side, map.value ? Operator() : map.op, set}, "x");
  arma::vec metric(side, arma::fill::ones);
  block.admit(metric);
  arma::vec u;
  for (int call = 0; call < 100; ++call) {  // an alternating resolvent goes on from its last call
    u = metric % v;
    block.resolve(metric, u);
  }
  const arma::vec value = metric % (v - u);
  return {u, map.value ? arma::vec(value + map.value(u)) : value};
}

/// g(y) = y + offset is strongly monotone and A is invertible, so the planted point is the only
/// solution.
void check_pairing(const Pairing& map, const Set& set, bool couples, Method method,
                   Random& random) {
  const auto [x, force] = graph_point(map, set, random);
  const arma::mat A = arma::eye(side, side) + (couples ? 0.2 : 0.0) * normals(random, side, side);
  const arma::vec lambda = arma::solve(A.t(), force);
  const arma::vec y = normals(random, side);
  const Problem problem{
      {side, map.op, set}, {side, Operator::affine(1.0, -lambda - y)}, A, -1.0, A * x - y};
  const Result result =
      solve(problem, {.method = method, .tolerance = 1e-8, .max_iterations = 5000});
  BOOST_TEST_CONTEXT(to_string(method) << ", " << result.x_prediction << ", " << result.iterations
                                       << " iterations " << result.message) {
    BOOST_TEST(result.status == Status::solved);
    BOOST_TEST(difference(result.x, x) < 1e-5);
    BOOST_TEST(difference(result.lambda, lambda) < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(every_method_solves_every_pairing) {
  Random random(1);
  bool couples = false;
  for (const Pairing& map : maps(random)) {
    for (const auto& [set_name, set] : sets()) {
      if (map.name == "log det" && set_name != "whole space" && set_name != "psd cone") continue;
      BOOST_TEST_CONTEXT(map.name << " on " << set_name) {
        for (const Method method : all_methods)
          check_pairing(map, set, couples = !couples, method, random);
        couples = !couples;
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_prediction_is_chosen_and_reported) {
  Random random(2);
  const arma::mat skew{{1, 2}, {-2, 1}};
  const arma::mat full{{1, 1}, {0, 1}};
  const auto chosen = [&](const Block& x, const LinearMap& A) {
    const Result result = solve({x, {2, Operator::affine(1.0)}, A, -1.0, {1, 1}});
    BOOST_TEST(result.status == Status::solved);
    return result.x_prediction;
  };
  const auto values =
      Operator::from_values([&](const arma::vec& u, arma::vec& out) { out = skew * u; });
  BOOST_TEST(chosen({2, Operator::l1()}, 1.0) == "closed form");
  BOOST_TEST(chosen({2, Operator::l1()}, full) == "linearised");
  BOOST_TEST(chosen({2, Operator::affine(1.0)}, full) == "sparse Cholesky");
  BOOST_TEST(chosen({2, Operator::affine(skew)}, full) == "sparse LU");
  BOOST_TEST(chosen({2, Operator::affine(skew), Set::nonnegative()}, full) ==
             "sparse LU, set on a copy");
  BOOST_TEST(chosen({2, values}, full) == "explicit");
  BOOST_TEST(chosen({2, Operator::l1(), Set::ball(1.0)}, 1.0) == "alternating");
  BOOST_TEST(chosen({200, Operator::affine(1.0)}, normals(random, 2, 200)) == "sparse LDL");
}

BOOST_AUTO_TEST_CASE(the_planted_benchmark_problem_is_solved_without_a_factor) {
  const detail::PlantedProblem planted(20'000, 3);
  for (const Method method : {Method::automatic, Method::descent}) {
    const Result result = solve(planted.problem(), {.method = method});
    BOOST_TEST(result.status == Status::solved);
    BOOST_TEST(result.factorisations == 0);
    BOOST_TEST(difference(result.x, planted.solution.x) < 1e-4);
    const arma::vec gradient =
        planted.M.to_sparse() * result.x + planted.q - planted.A.to_sparse().t() * result.lambda;
    BOOST_TEST(difference(result.x, arma::clamp(result.x - gradient, 0.0, 1.0)) < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(rows_scaled_over_twelve_decades_are_equilibrated) {
  const detail::PlantedProblem planted(200, 4);
  const arma::vec scale = arma::logspace(-6, 6, 50);
  Problem problem = planted.problem();
  problem.A = arma::sp_mat(arma::diagmat(scale)) * planted.A.to_sparse();
  problem.b %= scale;
  for (const Method method : {Method::automatic, Method::descent}) {
    const Result result =
        solve(problem, {.method = method, .tolerance = 1e-8, .max_iterations = 3000});
    BOOST_TEST(result.status == Status::solved);
    BOOST_TEST(difference(result.x, planted.solution.x) < 1e-4);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
