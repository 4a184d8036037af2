#include "methods/scaling/problem_units.hpp"
#include "methods/termination/inequality_residuals.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(resolvent_suite)

struct OperatorCase {
  std::string name;
  Operator op;
  Set set;
  arma::vec point;
  arma::vec resolved;               // with step 1, by hand
  std::optional<double> potential;  // at `resolved`
};

std::vector<OperatorCase> operator_cases() {
  return {
      {"zero", {}, {}, {1, -2}, {1, -2}, 0.0},
      {"diagonal affine",
       Operator::affine(LinearMap::diagonal({1, 3}), {1, -1}),
       {},
       {5, 7},
       {2, 2},
       8.0},
      {"least squares", Operator::least_squares(2.0, {1, 3}), {}, {3, 4}, {1, 2}, 1.0},
      {"l1", Operator::l1({1, 2, 3}), {}, {3, -1, -5}, {2, 0, -2}, 8.0},
      {"l1 in a box", Operator::l1(), Set::box(-1.0, 1.0), {5, 1.5}, {1, 0.5}, 1.5},
      {"l1 on a ball", Operator::l1(), Set::ball(5), {7, -9, 0.5}, {3, -4, 0}, 7.0},
      {"group l2", Operator::group_l2({2, 1}, 5.0), {}, {6, 8, 4}, {3, 4, 0}, 25.0},
      {"group l2 on the orthant",
       Operator::group_l2({3}, 5.0),
       Set::nonnegative(),
       {6, 8, -7},
       {3, 4, 0},
       25.0},
      {"log det", Operator::negative_log_det(2.0), {}, {1, 0, -1}, {2, 0, 1}, -2.0 * std::log(2.0)},
      {"nuclear norm",
       Operator::nuclear_norm(2),
       {},
       {0, 3, 0.5, 0, 0, 0},
       {0, 2, 0, 0, 0, 0},
       2.0},
      {"power",
       Operator::power(1.0, {3, 0.5, 2}),
       {},
       {10, 6, -2},
       {2, 4, -1},
       4.0 + 16.0 / 3 + 1.0 / 3},
      {"blocks",
       Operator::blocks({{1, Operator::l1()}, {1, Operator::affine(1.0)}}),
       {},
       {3, 4},
       {2, 2},
       4.0},
      {"own",
       Operator::from_resolvent([](double step, arma::vec& u) { u /= 1.0 + step; }),
       {},
       {4},
       {2},
       {}},
  };
}

BOOST_AUTO_TEST_CASE(resolvents_match_hand_results_and_are_firmly_nonexpansive) {
  Random random(1);
  for (const OperatorCase& c : operator_cases()) {
    BOOST_TEST_CONTEXT(c.name) {
      const arma::uword n = c.point.n_elem;
      detail::Inclusion block({n, c.op, c.set}, "x");
      const auto resolve = [&](const arma::vec& v, double metric) {
        arma::vec u = metric * v;
        block.resolve(arma::vec(n, arma::fill::value(metric)), u);
        return u;
      };
      BOOST_TEST(difference(resolve(c.point, 1.0), c.resolved) < 1e-10);
      BOOST_TEST(std::abs(block.op().potential(c.resolved).value_or(-1) -
                          c.potential.value_or(-1)) < 1e-12);
      // point - resolved is a value of the map there, so any step leads back.
      BOOST_TEST(difference(resolve(c.resolved + (c.point - c.resolved) / 7.0, 7.0), c.resolved) <
                 1e-9);

      const auto residual = [&](const arma::vec& force) {
        arma::vec moved(n);
        block.op().evaluate(c.resolved, moved);
        block.step_from(c.resolved, force, arma::vec(n, arma::fill::value(0.3)), moved);
        return difference(moved, c.resolved);
      };
      BOOST_TEST(residual(c.point - c.resolved) < 1e-10);
      BOOST_TEST(residual(c.point - c.resolved - 1.0) > 1e-3);
      for (int trial = 0; trial < 20; ++trial) {
        const arma::vec u = 4.0 * normals(random, n);
        const arma::vec v = 4.0 * normals(random, n);
        const arma::vec change = resolve(u, 0.5) - resolve(v, 0.5);
        BOOST_TEST(arma::dot(change, u - v - change) > -1e-7);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_huge_cost_does_not_hide_a_wrong_point) {
  detail::BoundProblem problem({.x = {1, Operator::affine(0.0, 1e9), Set::box(0.0, 1.0)}});
  const detail::Units units = detail::find_units(problem);
  detail::InequalityResiduals residuals(problem, units, 1e-6);
  BOOST_TEST(residuals.measure({arma::vec{1.0}, {}, {}}).overall().dual >= 1.0);
}

BOOST_AUTO_TEST_CASE(bad_parameters_name_their_field) {
  const std::vector<std::pair<Operator, std::string>> cases{
      {Operator::affine(arma::ones(2, 3)), "x.operator.matrix: the matrix is 2 x 3, but 4 x 4"},
      {Operator::affine(1.0, {1, 2, 3, inf}), "x.operator.offset: entry 4"},
      {Operator::least_squares(arma::ones(2, 4), {1, 2, 3}), "x.operator.target"},
      {Operator::l1(-1.0), "x.operator.weight"},
      {Operator::group_l2({3}), "x.operator.sizes"},
      {Operator::negative_log_det(0.0), "x.operator.weight"},
      {Operator::nuclear_norm(3), "x.operator.rows"},
      {Operator::power(1.0, 0.0), "x.operator.exponent"},
      {Operator::from_values({}), "empty"}};
  for (const auto& c : cases) {
    BOOST_TEST(rejects([&] { const detail::Inclusion block({4, c.first}, "x"); }, {c.second}));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
