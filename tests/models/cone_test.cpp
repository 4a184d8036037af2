#include "tests/support/planted_cones.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(cone_suite)

using Kind = Cone::Kind;

/// The best c' x in the unit ball is |c|, at c / |c|.
ConeProgram best_in_ball(const arma::vec& c) {
  return {
      .cones = {{Kind::second_order, c.n_elem + 1}},
      .G = arma::sp_mat(arma::join_cols(arma::zeros(1, c.n_elem), arma::eye(c.n_elem, c.n_elem))),
      .h = arma::eye(c.n_elem + 1, 1),
      .quadratic = {.q = c, .maximise = true}};
}

BOOST_AUTO_TEST_CASE(every_method_solves_programs_worked_by_hand) {
  // With 2 u v >= 4, the least u + 2 v is 4, at u = 2 v.
  const ConeProgram hyperbola{.cones = {{Kind::rotated, 3}},
                              .G = arma::speye(3, 2),
                              .h = {0, 0, 2},
                              .quadratic = {.q = {1, 2}}};
  // The nearest semidefinite matrix to [1 2; 2 1] has all entries 1.5.
  const ConeProgram nearest{
      .cones = {{Kind::semidefinite, 3}},
      .G = arma::speye(3, 3),
      .quadratic = {.P = arma::speye(3, 3), .q = -pack_symmetric({{1, 2}, {2, 1}})}};
  const std::vector<std::pair<ConeProgram, arma::vec>> cases{
      {best_in_ball({3, 4}), {0.6, 0.8}},
      {best_in_ball(arma::ones(16)), 0.25 * arma::ones(16)},
      {hyperbola, {2, 1}},
      {nearest, pack_symmetric(1.5 * arma::ones(2, 2))}};
  for (const auto& [program, x] : cases) {
    for (const Method method : all_methods) {
      BOOST_TEST_CONTEXT(x.n_elem << " variables, " << to_string(method)) {
        const ConeResult result = solve(program, {.method = method});
        verify(program, result, Status::solved);
        BOOST_TEST(difference(result.x, x) < 1e-4);
      }
    }
    BOOST_TEST(solve(program, {}, solve(program)).iterations == 1);
  }
}

BOOST_AUTO_TEST_CASE(planted_programs_get_their_verdicts_and_certificates) {
  for (int trial = 0; trial < 24; ++trial) {
    BOOST_TEST_CONTEXT("trial " << trial) {
      Random random(trial + 1);
      Restatement how(trial % 3 == 0 ? 0 : 6, random);
      const bool runs_away = trial % 3 == 2;
      const PlantedCones planted(how, random, trial % 2 == 0, trial % 4 < 2, runs_away);
      const Status expected = how.has_solution ? Status::solved
                              : runs_away      ? Status::unbounded
                                               : Status::infeasible;
      const ConeResult result = solve(planted.program);
      verify(planted.program, result, expected);
      BOOST_TEST(result.method == "newton");
      if (how.has_solution) BOOST_TEST(planted.error_of(result) < 1e-4);
      if (trial < 6)
        verify(planted.program, solve(planted.program, {.method = Method::admm}), expected);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_matrix_variable_costs_no_more_than_its_constraints) {
  // The least <C, X> with trace 1 is C's lowest eigenvalue. X has 7,260 entries, but one row.
  constexpr arma::uword n = 120;
  Random random(1);
  const arma::mat C = arma::symmatu(normals(random, n, n));
  const arma::vec q = pack_symmetric(C);
  const ConeProgram program{
      .cones = {{Kind::semidefinite, q.n_elem}},
      .G = arma::speye(q.n_elem, q.n_elem),
      .quadratic = {
          .q = q, .A = arma::sp_mat(pack_symmetric(arma::eye(n, n)).t()), .l = {1}, .u = {1}}};
  const ConeResult result = solve(program);
  verify(program, result, Status::solved);
  BOOST_TEST(result.method == "newton");
  BOOST_TEST(std::abs(result.objective.value_or(inf) - arma::eig_sym(C).min()) < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_square_written_as_a_plain_cone_may_be_huge) {
  // With (t + 1, t - 1, 2 x) in the cone, t >= x^2; so the least t - 2 a x is at x = a.
  for (const double a : {1e-3, 1.0, 1e3, 1e5}) {
    ConeProgram program{.cones = {{Kind::second_order, 3}},
                        .G = arma::sp_mat(arma::mat{{1, 0}, {1, 0}, {0, 2}}),
                        .h = {1, -1, 0},
                        .quadratic = {.q = {1, -2 * a}}};
    ConeSolver solver(program, {.max_iterations = 100});
    const ConeResult result = solver.solve();
    verify(program, result, Status::solved);
    BOOST_TEST(std::abs(result.x[1] / a - 1.0) < 1e-4);
    // Now 2 t >= x^2.
    program.h *= 2.0;
    solver.update(program);
    const ConeResult doubled = solver.solve();
    verify(program, doubled, Status::solved);
    BOOST_TEST(std::abs(doubled.x[1] / a - 2.0) < 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(a_rotated_cone_may_mix_physical_units) {
  // Two bars share a load and a volume, and each has 2 area energy >= force^2. However they share
  // them, in proportion, the least energy is load^2 / (2 volume).
  constexpr double load = 1e4;
  constexpr double volume = 1e-2;
  constexpr double modulus = 2e11;
  const ConeProgram truss{
      .cones = {{Kind::rotated, 3}, {Kind::rotated, 3}},
      .G = arma::speye(6, 6),
      .quadratic = {.q = arma::vec{0, 1, 0, 0, 1, 0} / modulus,
                    .A = arma::sp_mat(arma::mat{{0, 0, 1, 0, 0, 1}, {1, 0, 0, 1, 0, 0}}),
                    .l = {load, -inf},
                    .u = {load, volume}}};
  const ConeResult result = solve(truss, {.max_iterations = 50});
  verify(truss, result, Status::solved);
  BOOST_TEST(std::abs(result.objective.value_or(0) * modulus * 2.0 * volume / (load * load) - 1.0) <
             1e-5);
}

BOOST_AUTO_TEST_CASE(a_matrix_variable_needs_no_rows) {
  const ConeProgram program{
      .cones = {{Kind::semidefinite, 3}}, .G = arma::speye(3, 3), .quadratic = {.q = {1, 0, 2}}};
  const ConeResult result = solve(program);
  verify(program, result, Status::solved);
  BOOST_TEST(difference(result.x, arma::zeros(3)) < 1e-6);
}

BOOST_AUTO_TEST_CASE(bad_programs_are_refused) {
  const auto with = [](std::vector<Cone> cones, const arma::sp_mat& G, const arma::vec& h = {}) {
    return ConeProgram{std::move(cones), G, h, {.q = {1, 1}}};
  };
  const std::vector<std::pair<ConeProgram, std::string>> cases{
      {with({{Kind::second_order, 3}}, arma::speye(2, 2)), "add up to 3, but G has 2 rows"},
      {with({}, arma::speye(2, 2)), "add up to 0"},
      {with({{Kind::second_order, 1}, {Kind::rotated, 1}}, arma::speye(2, 2)),
       "cones[1]: its size"},
      {with({{Kind::semidefinite, 2}}, arma::speye(2, 2)), "cones[0]: a packed symmetric"},
      {with({{Kind::second_order, 2}}, arma::speye(2, 3)), "G: the matrix is 2 x 3"},
      {with({{Kind::second_order, 2}}, arma::speye(2, 2), {1}), "h: it has 1 entries"},
      {with({{Kind::second_order, 2}}, arma::speye(2, 2), {1, inf}), "h: entry 2"}};
  for (const auto& c : cases) {
    BOOST_TEST(rejects([&] { static_cast<void>(solve(c.first)); }, {c.second}));
  }
  BOOST_TEST(
      rejects([] { static_cast<void>(solve(best_in_ball({1}), {}, {.s = {1}})); }, {"start.s"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
