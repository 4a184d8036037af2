#include "tests/support/verifiers.hpp"

namespace svip::testing {
namespace {

double size_of(const arma::vec& values) {
  return values.empty() ? 0.0 : arma::abs(values).max();
}

struct Bounds {
  Bounds(const arma::vec& given_lower, const arma::vec& given_upper, arma::uword count)
      : lower(given_lower), upper(given_upper) {
    if (lower.empty()) lower = arma::vec(count, arma::fill::value(-inf));
    if (upper.empty()) upper = arma::vec(count, arma::fill::value(inf));
    lower(arma::find(lower <= -1e20)).fill(-inf);
    upper(arma::find(upper >= 1e20)).fill(inf);
  }

  [[nodiscard]] double violation(const arma::vec& values) const {
    return size_of(values - arma::min(arma::max(values, lower), upper));
  }
  /// The largest y' s within the bounds.
  [[nodiscard]] double support(const arma::vec& y) const {
    double sum = 0.0;
    for (arma::uword i = 0; i < y.n_elem; ++i)
      sum += y[i] == 0.0 ? 0.0 : y[i] * (y[i] > 0.0 ? upper[i] : lower[i]);
    return sum;
  }
  /// The directions that keep them.
  [[nodiscard]] Bounds recession() const {
    Bounds cone = *this;
    cone.lower(arma::find_finite(lower)).zeros();
    cone.upper(arma::find_finite(upper)).zeros();
    return cone;
  }

  arma::vec lower;
  arma::vec upper;
};

/// sum of weights_k F_k, with k from 0, as dense blocks.
std::vector<arma::mat> combination(const SemidefiniteProgram& program, const arma::vec& weights) {
  std::vector<arma::mat> blocks;
  for (const auto& shape : program.blocks)
    blocks.emplace_back(shape.order, shape.order, arma::fill::zeros);
  for (const auto& entry : program.entries) {
    blocks[entry.block](entry.row, entry.column) += weights[entry.matrix] * entry.value;
    if (entry.row != entry.column)
      blocks[entry.block](entry.column, entry.row) += weights[entry.matrix] * entry.value;
  }
  return blocks;
}

/// <F_k, Y>, with k from 0.
arma::vec products(const SemidefiniteProgram& program, const std::vector<arma::mat>& Y) {
  arma::vec sums(program.c.n_elem + 1, arma::fill::zeros);
  for (const auto& entry : program.entries) {
    const double y =
        Y.at(entry.block)(entry.row, program.blocks[entry.block].diagonal ? 0 : entry.column);
    sums[entry.matrix] += (entry.row == entry.column ? 1.0 : 2.0) * entry.value * y;
  }
  return sums;
}

double lowest_eigenvalue(const std::vector<arma::mat>& blocks) {
  double lowest = inf;
  for (const arma::mat& block : blocks)
    lowest = std::min(lowest, block.is_square() ? arma::eig_sym(block).min() : block.min());
  return lowest;
}

/// How far the vector is outside the cones: minus their lowest eigenvalue, or 0.
double outside(const std::vector<Cone>& cones, const arma::vec& all) {
  double lowest = 0.0;
  arma::uword first = 0;
  for (const Cone& cone : cones) {
    arma::vec u = all.subvec(std::exchange(first, first + cone.size), arma::size(cone.size, 1));
    if (cone.kind == Cone::Kind::rotated)
      u.head(2) = arma::vec{u[0] + u[1], u[0] - u[1]} / std::sqrt(2.0);
    lowest = std::min(lowest, cone.kind == Cone::Kind::semidefinite
                                  ? arma::eig_sym(unpack_symmetric(u)).min()
                                  : u[0] - arma::norm(u.tail(cone.size - 1)));
  }
  return -lowest;
}

}  // namespace

void verify(const QuadraticProgram& program, const QuadraticResult& result, Status expected) {
  const QuadraticPoint& proof = result.certificate;
  verify(ConeProgram{.quadratic = program},
         ConeResult{result, {result.x, result.y, result.z}, {proof.x, proof.y, proof.z}}, expected);
}

void verify(const ConeProgram& whole, const ConeResult& result, Status expected) {
  BOOST_TEST_REQUIRE(result.status == expected);
  const QuadraticProgram& program = whole.quadratic;
  const arma::uword n = program.q.n_elem;
  const double sign = program.maximise ? -1.0 : 1.0;
  const arma::sp_mat P = program.P.n_rows > 0 ? program.P : arma::sp_mat(n, n);
  const arma::sp_mat A = program.A.n_rows > 0 ? program.A : arma::sp_mat(0, n);
  const arma::sp_mat G = whole.G.n_rows > 0 ? whole.G : arma::sp_mat(0, n);
  const arma::vec h = whole.h.empty() ? arma::vec(G.n_rows) : whole.h;
  const Bounds rows(program.l, program.u, A.n_rows);
  const Bounds columns(program.lower, program.upper, n);
  const auto pull_of = [&](const ConePoint& point) -> arma::vec {
    arma::vec pull = A.t() * point.y + point.z;
    if (!h.empty()) pull -= G.t() * point.s;
    return pull;
  };
  const auto support_of = [&](const ConePoint& point, double factor) {
    return rows.support(factor * point.y) + columns.support(factor * point.z) +
           (h.empty() ? 0.0 : factor * arma::dot(h, point.s));
  };
  const ConePoint& proof = result.certificate;
  if (expected == Status::infeasible) {
    const double support = support_of(proof, 1.0);
    BOOST_TEST(support < 0.0);
    BOOST_TEST(size_of(pull_of(proof)) <= -1e-6 * support);
    BOOST_TEST(outside(whole.cones, proof.s) <= 1e-12 * size_of(proof.s));
    return;
  }
  const arma::vec activity = A * result.x;
  const arma::vec image = G * result.x;
  BOOST_TEST(columns.violation(result.x) == 0.0);
  BOOST_TEST(rows.violation(activity) <= 1e-6 * std::max({1.0, size_of(activity), size_of(image)}));
  BOOST_TEST(outside(whole.cones, image + h) <=
             3e-6 * std::max({1.0, size_of(activity), size_of(image)}));
  if (expected == Status::unbounded) {
    const double gain = -sign * arma::dot(program.q, proof.x);
    BOOST_TEST(gain > 0.0);
    BOOST_TEST(size_of(P * proof.x) + rows.recession().violation(A * proof.x) +
                   columns.recession().violation(proof.x) + outside(whole.cones, G * proof.x) <=
               1e-7 * gain);
    return;
  }
  const arma::vec curvature = P * result.x;
  const arma::vec pull = pull_of(result);
  BOOST_TEST(size_of(curvature + program.q + pull) <=
             1e-6 * std::max({1.0, size_of(curvature), size_of(program.q), size_of(pull)}));
  BOOST_TEST(outside(whole.cones, sign * result.s) <= 1e-12 * size_of(result.s));
  const double primal = arma::dot(result.x, 0.5 * curvature + program.q) + program.constant;
  const double dual =
      program.constant - 0.5 * arma::dot(result.x, curvature) - sign * support_of(result, sign);
  BOOST_TEST(std::abs(primal - dual) <= 1e-6 * std::max(1.0, std::abs(primal)));
  BOOST_TEST(std::abs(primal - result.objective.value_or(inf)) <=
             1e-9 * std::max(1.0, std::abs(primal)));
}

void verify(const SemidefiniteProgram& program, const SemidefiniteResult& result, Status expected) {
  BOOST_TEST_REQUIRE(result.status == expected);
  const arma::uword m = program.c.n_elem;
  if (expected == Status::infeasible) {
    const arma::vec sums = products(program, result.certificate.Y);
    BOOST_TEST(std::abs(sums[0] - 1.0) <= 1e-9);
    BOOST_TEST(size_of(sums.tail(m)) <= 1e-7);
    BOOST_TEST(lowest_eigenvalue(result.certificate.Y) >= -1e-10);
    return;
  }
  double constant_size = 0.0;
  for (const auto& entry : program.entries)
    constant_size = std::max(constant_size, entry.matrix == 0 ? std::abs(entry.value) : 0.0);
  const arma::vec weights = arma::join_cols(arma::vec{-1.0}, result.x);
  BOOST_TEST(lowest_eigenvalue(combination(program, weights)) >=
             -1e-6 * (1.0 + 1.5 * constant_size));
  if (expected == Status::unbounded) {
    BOOST_TEST(std::abs(arma::dot(program.c, result.certificate.x) + 1.0) <= 1e-9);
    BOOST_TEST(lowest_eigenvalue(combination(
                   program, arma::join_cols(arma::vec{0.0}, result.certificate.x))) >= -1e-7);
    return;
  }
  const arma::vec sums = products(program, result.Y);
  const double primal = arma::dot(program.c, result.x);
  BOOST_TEST(lowest_eigenvalue(result.Y) >= -1e-10);
  BOOST_TEST(size_of(sums.tail(m) - program.c) <= 1e-6 * (1.0 + size_of(program.c)));
  BOOST_TEST(std::abs(primal - sums[0]) <= 1e-6 * (1.0 + std::abs(primal) + std::abs(sums[0])));
}

}  // namespace svip::testing
