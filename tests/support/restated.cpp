#include "tests/support/restated.hpp"

namespace svip::testing {
namespace {

/// Adds entries that play no part, and changes the units.
Polyhedral restate(Polyhedral p, Restatement& how, Random& random) {
  const arma::uword n = p.q.n_elem;
  p.upper = arma::vec(n, arma::fill::value(inf));
  if (p.A.empty()) p.A.set_size(0, n);
  if (how.has_inactive_entries) {
    const arma::uvec unused = arma::find(p.solution == 0.0);
    const double share = random.uniform();
    for (const arma::uword j : unused) {
      if (j == unused[0] || random.uniform() < share) p.q[j] += how.huge();
    }
    // A bound would give a solution to a problem that has none because it runs away.
    if (how.has_solution && random.below(2) == 0) p.upper.fill(how.huge());
    if (!p.b.empty() && random.below(2) == 0) {
      p.A = arma::join_cols(p.A, uniforms(random, 0.5, 1.5, 1, n));
      p.b = arma::join_cols(p.b, arma::vec{how.huge()});
    }
  }
  p.unit = how.answer * how.variable_factors(n);
  const arma::vec rows = how.answer * how.row_factors(p.b.n_elem);
  const double objective = how.objective * how.answer * how.answer;
  p.M = objective * p.M / (p.unit * p.unit.t());
  p.q = objective * p.q / p.unit;
  p.A = p.A % (rows * (1.0 / p.unit.t()));
  p.b %= rows;
  p.upper %= p.unit;
  p.upper(arma::find(p.upper >= 1e20)).fill(inf);
  return p;
}

/// Half of the entries are zero.
arma::vec half_positive(Random& random, arma::uword n) {
  arma::vec x = uniforms(random, 0.5, 1.5, n);
  x.tail(n / 2).zeros();
  return x;
}

}  // namespace

Restatement::Restatement(int trial, Random& random) : random_(random) {
  const int kind = trial % kinds;
  const auto has = [&](int alone, const char* word) {
    const bool chosen = kind == alone || (kind > 6 && random.below(2) == 0);
    if (chosen) name += word;
    return chosen;
  };
  const auto factor = [&] {
    return std::pow(10.0, (random.below(2) == 0 ? -1.0 : 1.0) * random.uniform(4.0, 8.0));
  };
  name = "trial " + std::to_string(trial);
  if (has(1, ", objective")) objective = factor();
  if (has(2, ", answer")) answer = factor();
  if (has(3, ", rows")) row_decades_ = random.uniform(4.0, 8.0);
  if (has(4, ", variables")) variable_decades_ = random.uniform(4.0, 8.0);
  has_inactive_entries = has(5, ", inactive entries");
  has_solution = kind != 6 && kind != 7;
  if (!has_solution) name += ", no solution";
}

arma::vec Restatement::factors(arma::uword count, double decades) {
  return arma::exp10(uniforms(random_, -decades, decades, count));
}

void Tally::count(const Restatement& how, const Summary& result, double error) {
  const bool has_none = result.status == Status::infeasible || result.status == Status::unbounded;
  const bool is_solved = result.status == Status::solved;
  ++problems_;
  iterations_ += result.iterations;
  BOOST_TEST_CONTEXT(how.name << ": " << result.status << " after " << result.iterations) {
    BOOST_TEST(!(how.has_solution ? has_none : is_solved));
    if (is_solved && how.has_solution) BOOST_TEST(error < 1e-4);
  }
  // Where no certificate exists, it is enough to say that the iterates diverge.
  if (is_solved || has_none || (!how.has_solution && mentions(result.message, {"diverge"}))) {
    ++settled_;
  }
  if (!is_solved && !has_none) {
    BOOST_TEST_MESSAGE(how.name << ": " << result.message << "; residuals "
                                << result.residuals.primal << ", " << result.residuals.dual << ", "
                                << result.residuals.gap.value_or(0.0) << "; error " << error);
  }
}

Tally::~Tally() {
  BOOST_TEST_MESSAGE(settled_ << " of " << problems_ << " settled, in " << iterations_
                              << " iterations");
  BOOST_TEST(settled_ == problems_);
}

Problem Polyhedral::as_two_blocks() const {
  const arma::uword slacks = b.n_elem - equalities;
  const arma::mat B = arma::join_cols(arma::zeros(equalities, slacks), arma::eye(slacks, slacks));
  return {{q.n_elem, Operator::affine(M, q), Set::box(0.0, upper)},
          {slacks, {}, Set::nonnegative()},
          A,
          B,
          b};
}

Problem Polyhedral::as_one_block() const {
  const arma::uword m = b.n_elem;
  const arma::mat K =
      arma::join_cols(arma::join_rows(M, A.t()), arma::join_rows(-A, arma::zeros(m, m)));
  arma::vec lower(K.n_rows, arma::fill::zeros);
  for (arma::uword i = 0; i < equalities; ++i) lower[q.n_elem + i] = -inf;
  return {.x = {K.n_rows, Operator::affine(K, arma::join_cols(q, b)),
                Set::box(lower, arma::join_cols(upper, inf * arma::ones(m)))}};
}

QuadraticProgram Polyhedral::as_program() const {
  arma::vec l = b;
  l.tail(b.n_elem - equalities).fill(-inf);
  return {.P = arma::sp_mat(arma::mat(arma::symmatu(M))),
          .q = q,
          .A = arma::sp_mat(A),
          .l = l,
          .u = b,
          .lower = arma::zeros(q.n_elem),
          .upper = upper};
}

double Polyhedral::error_of(const arma::vec& x) const {
  return difference(x.head(q.n_elem) / unit, solution) / solution.max();
}

Polyhedral planted_complementarity(Restatement& how, Random& random) {
  const arma::uword n = 4 + random.below(12);
  const arma::mat root = normals(random, n, 2 * n) / std::sqrt(2.0 * n);
  const arma::mat K = normals(random, n, n) / std::sqrt(n);
  Polyhedral p{.M = root * root.t() + K - K.t(), .q = {}, .solution = half_positive(random, n)};
  p.q = uniforms(random, 0.5, 1.5, n) % (p.solution == 0.0) - p.M * p.solution;
  if (!how.has_solution) {
    // Along d >= 0 the map does not change, and pulls for ever.
    const arma::vec d = arma::normalise(p.solution);
    const arma::mat across = arma::eye(n, n) - d * d.t();
    p.M = across * p.M * across;
    p.q = across * p.q - 0.3 * d;
  }
  return restate(p, how, random);
}

Polyhedral planted_transport(Restatement& how, Random& random) {
  const arma::uword sources = 2 + random.below(4);
  const arma::uword markets = 2 + random.below(5);
  // A staircase of routes spans all places, and the last source has goods to spare.
  arma::mat flow(sources, markets, arma::fill::zeros);
  for (arma::uword i = 0, j = 0; i < sources && j < markets;) {
    flow(i, j) = random.uniform(0.5, 1.5);
    const bool moves_down = j + 1 == markets || (i + 1 < sources && random.below(2) == 0);
    ++(moves_down ? i : j);
  }
  arma::vec rent = uniforms(random, 0.2, 1.0, sources);
  arma::vec supply = arma::sum(flow, 1);
  rent[sources - 1] = 0.0;
  supply[sources - 1] += 1.0;
  arma::mat cost = uniforms(random, 0.2, 1.0, sources, markets) % (flow == 0.0);
  cost.each_row() += uniforms(random, 1.5, 3.0, 1, markets);
  cost.each_col() -= rent;
  if (!how.has_solution) supply *= 0.9 * arma::accu(flow) / arma::accu(supply);
  return restate(
      {.M = arma::zeros(flow.n_elem, flow.n_elem),
       .q = arma::vectorise(cost),
       .A = arma::join_cols(arma::kron(arma::eye(markets, markets), arma::ones(1, sources)),
                            arma::kron(arma::ones(1, markets), arma::eye(sources, sources))),
       .b = arma::join_cols(arma::sum(flow, 0).t(), supply),
       .equalities = markets,
       .solution = arma::vectorise(flow)},
      how, random);
}

Polyhedral planted_portfolio(Restatement& how, Random& random) {
  const arma::uword n = 6 + random.below(10);
  const arma::mat exposures = normals(random, n, 3) / 2.0;
  const arma::vec returns = uniforms(random, 0.0, 2.0, n);
  Polyhedral p{.M = exposures * exposures.t() + arma::diagmat(uniforms(random, 0.3, 1.0, n)),
               .q = {},
               .A = arma::join_cols(arma::ones(1, n), -returns.t()),
               .equalities = 1,
               .solution = arma::normalise(half_positive(random, n), 1)};
  p.b = p.A * p.solution;
  p.q = uniforms(random, 0.05, 0.3, n) % (p.solution == 0.0) - p.M * p.solution -
        p.A.t() * arma::vec{-0.2, 0.1};
  if (!how.has_solution) p.b[1] = -1.1 * returns.max();
  return restate(p, how, random);
}

}  // namespace svip::testing
