#include "tests/support/planted_cones.hpp"

namespace svip::testing {
namespace {

using Kind = Cone::Kind;

arma::uword order_of(const Cone& cone) {
  return static_cast<arma::uword>(std::sqrt(2.0 * static_cast<double>(cone.size)));
}

/// Factors for the cone's entries that leave it the same cone.
arma::vec cone_factors(Restatement& how, const Cone& cone) {
  if (cone.kind == Kind::semidefinite) {
    const arma::vec roots = arma::sqrt(how.row_factors(order_of(cone)));
    return pack_symmetric(roots * roots.t()) /
           pack_symmetric(arma::ones(roots.n_elem, roots.n_elem));
  }
  const arma::vec two = how.row_factors(2);
  arma::vec factors(cone.size, arma::fill::value(std::sqrt(two[0] * two[1])));
  if (cone.kind == Kind::rotated) factors.head(2) = two;
  return factors;
}

}  // namespace

std::pair<arma::vec, arma::vec> complementary_pair(Random& random, const Cone& cone) {
  if (cone.kind == Kind::semidefinite) {
    const arma::uword n = order_of(cone);
    const arma::mat basis = arma::orth(normals(random, n, n));
    const arma::vec values = uniforms(random, 0.5, 2.0, n) % arma::sign(normals(random, n));
    const arma::mat matrix = basis * arma::diagmat(values) * basis.t();
    return {pack_symmetric(positive_part(matrix)), pack_symmetric(positive_part(-matrix))};
  }
  const arma::vec direction = arma::normalise(normals(random, cone.size - 1));
  std::pair<arma::vec, arma::vec> pair{arma::zeros(cone.size), arma::zeros(cone.size)};
  for (const double side : {1.0, -1.0}) {
    const bool is_first = random.below(4) == 0 ? side < 0.0 : side > 0.0;
    (is_first ? pair.first : pair.second) +=
        random.uniform(0.5, 1.5) * arma::join_cols(arma::vec{1.0}, side * direction);
  }
  if (cone.kind == Kind::rotated) {
    const arma::mat turn = arma::mat{{1, 1}, {1, -1}} / std::sqrt(2.0);
    for (arma::vec* each : {&pair.first, &pair.second}) each->head(2) = turn * each->head(2);
  }
  return pair;
}

PlantedCones::PlantedCones(Restatement& how, Random& random, bool is_quadratic, bool has_matrices,
                           bool runs_away) {
  // The first cone is on the first variables; the last two variables are not negative.
  const Kind last = has_matrices ? Kind::semidefinite : Kind::second_order;
  const std::array first{Kind::second_order, Kind::rotated, last};
  program.cones = {{first.at(random.below(3)), random.below(2) == 0 ? 3U : 6U},
                   {Kind::second_order, 2 + random.below(8)},
                   {Kind::rotated, 3 + random.below(6)},
                   {last, 6}};
  const arma::uword own = program.cones[0].size;
  const arma::uword n = own + 6;
  arma::vec slack;
  arma::vec s;
  arma::vec inside;
  arma::vec rows;
  for (const Cone& cone : program.cones) {
    const auto [primal, dual] = complementary_pair(random, cone);
    slack = arma::join_cols(slack, primal);
    s = arma::join_cols(s, dual);
    inside = arma::join_cols(inside, primal + dual);
    rows = arma::join_cols(rows, how.answer * cone_factors(how, cone));
  }
  x = arma::join_cols(slack.head(own), normals(random, 4), arma::vec{1.0, 0.0});
  arma::mat G = arma::join_cols(arma::eye(own, n), normals(random, s.n_elem - own, n));
  arma::mat A = normals(random, 3, n);
  arma::mat root = normals(random, n, is_quadratic ? n : 0);
  const arma::vec y{random.normal(), 1.0, 0.0};
  const arma::vec ray = arma::join_cols(inside.head(own), normals(random, 4), arma::vec{1.0, 0.0});
  if (!how.has_solution && runs_away) {
    const arma::rowvec along = ray.t() / arma::dot(ray, ray);
    G += (inside - G * ray) * along;
    A -= A * ray * along;
    root -= along.t() * (ray.t() * root);
  } else if (!how.has_solution) {
    A.row(0) = inside.t() * G;
  }
  arma::vec h = slack - G * x;
  h.head(own).zeros();
  arma::vec l = A * x - arma::vec{0.0, inf, 1.0};
  arma::vec u = A * x + arma::vec{0.0, 0.0, how.has_inactive_entries ? how.huge() : 2.0};
  arma::vec q = G.t() * s - A.t() * y - root * root.t() * x;
  q[n - 1] += how.has_inactive_entries ? how.huge() : 1.0;
  if (!how.has_solution && runs_away) q -= (arma::dot(q, ray) + 1.0) * ray / arma::dot(ray, ray);
  if (!how.has_solution && !runs_away) l[0] = u[0] = -arma::dot(inside, h) - 1.0;
  objective = arma::dot(q, x) + 0.5 * arma::accu(arma::square(root.t() * x));

  unit = how.answer * how.variable_factors(n);
  objective_unit = how.objective * how.answer;
  const arma::vec linear = how.answer * how.row_factors(3);
  arma::vec lower(n, arma::fill::value(-inf));
  lower.tail(2).zeros();
  const arma::mat P = arma::symmatu(objective_unit * (root * root.t()) / (unit * unit.t()));
  program.G = arma::sp_mat(G % (rows * (1.0 / unit.t())));
  program.h = h % rows;
  program.quadratic = {.P = arma::sp_mat(P),
                       .q = objective_unit * q / unit,
                       .A = arma::sp_mat(A % (linear * (1.0 / unit.t()))),
                       .l = l % linear,
                       .u = u % linear,
                       .lower = lower};
}

double PlantedCones::error_of(const ConeResult& result) const {
  if (program.quadratic.P.n_nonzero > 0) return difference(result.x / unit, x);
  return std::abs(result.objective.value_or(inf) / objective_unit - objective) /
         (1.0 + std::abs(objective));
}

}  // namespace svip::testing
