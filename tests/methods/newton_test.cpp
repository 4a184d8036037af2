#include "linalg/gmres.hpp"
#include "methods/termination/forecast.hpp"
#include "models/generators.hpp"
#include "models/inequality/affine_form.hpp"
#include "tests/support/planted_cones.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(newton_suite)

/// Keeps the point nearest to a known solution.
class NearestPoint final : public detail::NewtonJudge {
 public:
  NearestPoint(detail::AffineForm& form, arma::vec x) : form_(form), x_(std::move(x)) {}

  Residuals consider(detail::FormPoint point) override {
    const double distance = difference(form_.candidate_of(std::move(point)).head(x_.n_elem), x_);
    error = std::min(error, distance);
    return {distance, 0.0};
  }
  [[nodiscard]] bool is_solved() const override { return error <= 1e-6; }
  detail::Outcome prove(const detail::FormPoint& /*direction*/) override {
    return detail::Outcome::open;
  }

  double error = inf;

 private:
  detail::AffineForm& form_;
  arma::vec x_;
};

/// The error in x of the Newton stage alone.
double error_of_newton(const Problem& problem, const arma::vec& x) {
  detail::BoundProblem bound(problem);
  detail::KeptAnalysis analysis;
  detail::AffineForm form(bound, analysis);
  NearestPoint judge(form, x);
  const Options options{.max_iterations = 60};
  detail::Run run(options);
  form.stage().solve(nullptr, judge, run);
  return judge.error;
}

struct PlantedSet {
  std::string name;
  Set set;
  arma::vec x;
  arma::vec force;  ///< minus a normal of the set at x
};

std::vector<PlantedSet> planted_sets(Random& random) {
  const auto in_cone = complementary_pair(random, {Cone::Kind::second_order, 6});
  const auto in_matrices = complementary_pair(random, {Cone::Kind::semidefinite, 6});
  const arma::vec unit = arma::normalise(normals(random, 6));
  return {{"box", Set::box(-1.0, 2.0), {-1, -1, 2, 2, 0, 1}, {1, 2, -1, -3, 0, 0}},
          {"simplex", Set::simplex(2.0), {1, 0.5, 0.5, 0, 0, 0}, {-1, -1, -1, 0, 1, 2}},
          {"half-space", Set::half_space(unit, 2.0), 2.0 * unit, -unit},
          {"ball", Set::ball(2.0, 1.0), 1.0 + 2.0 * unit, -3.0 * unit},
          {"point", Set::ball(0.0, 1.0), arma::ones(6), unit},
          {"cone", Set::second_order_cone(), in_cone.first, in_cone.second},
          {"matrices", Set::psd_cone(), in_matrices.first, in_matrices.second}};
}

BOOST_AUTO_TEST_CASE(each_set_and_their_product_suit_maps_of_any_symmetry) {
  Random random(1);
  std::vector<PlantedSet> sets = planted_sets(random);
  PlantedSet all{"product", {}, {}, {}};
  std::vector<std::pair<arma::uword, Set>> parts;
  for (const PlantedSet& each : sets) {
    parts.emplace_back(6, each.set);
    all.x = arma::join_cols(all.x, each.x);
    all.force = arma::join_cols(all.force, each.force);
  }
  all.set = Set::product(parts);
  sets.push_back(all);
  for (const PlantedSet& planted : sets) {
    const arma::uword n = planted.x.n_elem;
    const arma::mat root = normals(random, n + 2, n);
    const arma::mat skew = normals(random, n, n);
    for (const double weight : {0.0, 1.0, 100.0}) {
      const arma::mat M = root.t() * root + weight * (skew - skew.t());
      const Block block{n, Operator::affine(M, planted.force - M * planted.x), planted.set};
      BOOST_TEST(error_of_newton({block}, planted.x) < 1e-6, planted.name << ", skew " << weight);
    }
    const arma::vec target = root * planted.x - arma::pinv(root.t()) * planted.force;
    BOOST_TEST(error_of_newton({{n, Operator::least_squares(root, target), planted.set}},
                               planted.x) < 1e-6,
               planted.name << ", least squares");
  }
}

BOOST_AUTO_TEST_CASE(a_matrix_game_is_solved_with_exact_zeros) {
  constexpr arma::uword n = 110;
  Random random(2);
  const arma::mat losses = uniforms(random, -1.0, 1.0, n, n);
  arma::mat M(2 * n, 2 * n);
  M.submat(0, n, arma::size(losses)) = losses;
  M.submat(n, 0, arma::size(losses)) = -losses.t();
  const Set simplices = Set::product({{n, Set::simplex()}, {n, Set::simplex()}});
  const Result result = solve({{2 * n, Operator::affine(M), simplices}}, {.max_iterations = 50});
  BOOST_TEST_REQUIRE(result.status == Status::solved);
  const arma::vec p = result.x.head(n);
  const arma::vec q = result.x.tail(n);
  BOOST_TEST(result.x.min() == 0.0);
  BOOST_TEST(std::abs(arma::accu(p) - 1.0) + std::abs(arma::accu(q) - 1.0) < 1e-12);
  BOOST_TEST((losses.t() * p).max() - (losses * q).min() < 1e-6);
}

BOOST_AUTO_TEST_CASE(a_skew_map_with_no_solution_is_proved_so) {
  // On the orthant, d = (1, 1, 0) has M' d <= 0 and q' d < 0; so d' (M x + q) < 0 for all x.
  const arma::mat M{{0, 0, -1}, {0, 0, 0.5}, {1, -0.5, 0}};
  detail::BoundProblem bound(Problem{{3, Operator::affine(M, {1, -2, 1}), Set::nonnegative()}});
  detail::KeptAnalysis analysis;
  detail::AffineForm form(bound, analysis);
  struct Checker final : detail::NewtonJudge {
    Residuals consider(detail::FormPoint /*point*/) override { return {}; }
    [[nodiscard]] bool is_solved() const override { return false; }
    detail::Outcome prove(const detail::FormPoint& direction) override {
      const arma::vec d = direction.x / arma::norm(direction.x);
      const bool holds = d.min() > -1e-9 && std::max({d[2], 0.5 * d[1] - d[0]}) < 1e-9 &&
                         d[0] - 2.0 * d[1] + d[2] < -0.1;
      return holds ? detail::Outcome::infeasible : detail::Outcome::open;
    }
  } checker;
  const Options options;
  detail::Run run(options);
  BOOST_TEST((form.stage().diagnose(checker, run) == detail::Outcome::infeasible));
}

BOOST_AUTO_TEST_CASE(krylov_steps_solve_nearly_dependent_rows) {
  const detail::PlantedProblem planted(600, 3, detail::PlantedProblem::Rows::dependent);
  const std::size_t n = planted.q.n_elem;
  const arma::vec none(planted.b.n_elem, arma::fill::value(-inf));
  const detail::ConicForm form{.P = planted.M,
                               .is_symmetric = false,
                               .q = planted.q,
                               .A = planted.A,
                               .lower = arma::join_cols(arma::zeros(n), none),
                               .upper = arma::join_cols(arma::ones(n), planted.b)};
  const detail::ScaledForm scaled(form, detail::find_units(form));
  detail::NewtonMatrix matrix(scaled);
  detail::Barriers barriers;
  barriers.push_back(detail::make_box_barrier(scaled));
  detail::KrylovSolver solver(matrix);
  const Options options;
  detail::Run run(options);
  detail::InteriorPoint path(matrix, barriers, solver, run);
  BOOST_TEST_REQUIRE(path.start(false));
  for (int step = 0; step < 40 && path.standing().mu > 1e-12; ++step)
    BOOST_TEST_REQUIRE(path.step());
  detail::FormPoint point = path.point();
  scaled.unscale(point);
  BOOST_TEST(difference(point.x, planted.solution.x) < 1e-5);
}

BOOST_AUTO_TEST_CASE(gmres_restarts_until_it_meets_its_goal) {
  Random random(4);
  const arma::mat M = arma::diagmat(arma::linspace(1, 50, 40)) + 0.1 * normals(random, 40, 40);
  const arma::vec x = normals(random, 40);
  const arma::vec b = M * x;
  const auto times = [](const arma::mat& matrix) {
    return [matrix](detail::View in, detail::Span out) {
      detail::assign(out, arma::vec(matrix * detail::borrow(in)));
    };
  };
  arma::vec u(40);
  const double left =
      detail::Gmres(40, 3).solve({times(M), times(arma::diagmat(1.0 / M.diag()))}, b, 1e-9, 200, u);
  BOOST_TEST(left <= 1e-9);
  BOOST_TEST(std::abs(arma::norm(b - M * u) - left) < 1e-11);
}

BOOST_AUTO_TEST_CASE(the_forecast_follows_a_steady_rate_and_sees_a_stall) {
  detail::Forecast forecast(1e-6);
  double remaining = 0.0;
  for (int count = 1; count <= 200; ++count)
    remaining = forecast.remaining(count, std::pow(10.0, -count / 100.0));
  BOOST_TEST(std::abs(remaining - 400.0) < 1e-6);
  for (int count = 201; count <= 700; ++count) remaining = forecast.remaining(count, 0.5);
  BOOST_TEST(remaining == inf);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
