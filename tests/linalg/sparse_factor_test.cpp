#include "linalg/sparse_factor.hpp"

#include "linalg/square_root.hpp"
#include "linalg/thread_scope.hpp"
#include "support/deadline.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(sparse_factor_suite)

using detail::SparseFactor;
using Kind = SparseFactor::Kind;

constexpr std::array kinds{Kind::cholesky, Kind::ldl, Kind::lu};

/// A matrix with entries where `mask` has them, as a factorisation of that kind takes it. Each
/// entry is split over two positions, which for a symmetric kind may lie on either side.
struct Listed {
  Listed(Kind kind, const arma::mat& mask, Random& random) {
    const arma::uword n = mask.n_rows;
    const arma::mat entries = normals(random, n, n) % mask;
    const arma::mat symmetric = entries + entries.t();
    floors = kind == Kind::cholesky ? arma::ones(n) : arma::sign(normals(random, n)).eval();
    dense = kind == Kind::lu ? entries : symmetric;
    // The diagonal dominates by 1, and so does that of each Schur complement.
    dense.diag().zeros();
    dense.diag() = floors % (1.0 + arma::sum(arma::abs(dense), 1));
    floors *= 0.5;
    for (std::uint32_t j = 0; j < n; ++j) {
      for (std::uint32_t i = kind == Kind::lu ? 0 : j; i < n; ++i) {
        if (dense(i, j) == 0.0) continue;
        for (const double share : {0.25, 0.75}) {
          const bool mirrors = kind != Kind::lu && random.uniform(0.0, 1.0) < 0.5;
          positions.push_back({mirrors ? j : i, mirrors ? i : j});
          values.push_back(share * dense(i, j));
        }
      }
    }
  }

  arma::mat dense;
  arma::vec floors;
  std::vector<SparseFactor::Position> positions;
  std::vector<double> values;
};

arma::mat random_mask(Random& random, arma::uword rows, arma::uword columns, double density) {
  return arma::conv_to<arma::mat>::from(uniforms(random, 0.0, 1.0, rows, columns) < density);
}

arma::mat band_mask(arma::uword n, std::initializer_list<arma::sword> diagonals) {
  arma::mat mask(n, n, arma::fill::zeros);
  for (const arma::sword k : diagonals) mask.diag(k).ones();
  return mask;
}

/// [inner 0; border 0]
arma::mat bordered(const arma::mat& inner, const arma::mat& border) {
  arma::mat mask = arma::join_cols(inner, border);
  mask.resize(mask.n_rows, mask.n_rows);
  return mask;
}

void check_solves(const arma::mat& mask, Random& random) {
  for (const Kind kind : kinds) {
    Listed matrix(kind, mask, random);
    const arma::vec right_side = normals(random, mask.n_rows);
    const arma::vec expected = arma::solve(matrix.dense, right_side);
    SparseFactor factor;
    factor.analyse(kind, mask.n_rows, matrix.positions);
    for (const int threads : {1, 2}) {
      const detail::ThreadScope scope(threads, detail::parallel_threshold);
      BOOST_TEST_REQUIRE(factor.factorise(matrix.values, matrix.floors));
      BOOST_TEST(factor.repaired_pivots() == 0U);
      arma::vec u = threads * right_side;
      factor.solve(u);
      BOOST_TEST(difference(u, expected) < 1e-13);
      for (double& value : matrix.values) value *= 2.0;
    }
  }
}

BOOST_AUTO_TEST_CASE(random_patterns_are_solved_like_dense_ones) {
  Random random(1);
  for (const arma::uword n : {1, 2, 5, 13, 40, 90, 300}) {
    for (const double in_a_row : {0.0, 1.0, 2.5, 6.0, 20.0}) {
      BOOST_TEST_CONTEXT("order " << n << " with " << in_a_row << " entries in a row") {
        check_solves(random_mask(random, n, n, in_a_row / n), random);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(structured_patterns_are_solved_like_dense_ones) {
  Random random(2);
  const arma::mat triples = arma::kron(arma::eye(70, 70), arma::ones(3, 3));
  const arma::mat cliques = arma::kron(arma::eye(10, 10), arma::ones(40, 40));
  const std::map<std::string, arma::mat> masks{
      {"dense, in two pieces", arma::ones(270, 270)},
      {"grid", band_mask(625, {-25, -1, 1, 25})},
      {"cubic grid", band_mask(512, {-64, -8, -1})},
      {"two sides", bordered(arma::eye(150, 150), arma::ones(130, 150))},
      {"two sides with gaps", bordered(arma::eye(150, 150), random_mask(random, 130, 150, 0.6))},
      {"blocks over dense rows", bordered(triples, arma::ones(41, 210))},
      {"cliques over some rows each",
       bordered(cliques, arma::kron(random_mask(random, 120, 10, 0.5), arma::ones(1, 40)))},
      {"arrow", bordered(band_mask(400, {1}), arma::ones(3, 400))}};
  for (const auto& [name, mask] : masks) {
    BOOST_TEST_CONTEXT(name) {
      check_solves(mask, random);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_cost_counts_the_entries_of_the_factors) {
  Random random(3);
  const auto entries = [&](Kind kind, const arma::mat& mask) {
    return SparseFactor().analyse(kind, mask.n_rows, Listed(kind, mask, random).positions).entries;
  };
  BOOST_TEST(entries(Kind::ldl, band_mask(50, {1})) == 99.0);
  BOOST_TEST(entries(Kind::lu, band_mask(50, {1})) == 148.0);
  BOOST_TEST(entries(Kind::cholesky, arma::ones(30, 30)) == 465.0);
  // A ring gains one entry for each variable but the last three.
  BOOST_TEST(entries(Kind::ldl, band_mask(50, {1, 49})) == 50.0 + 50.0 + 47.0);
  // Every row is dense, and the two sides take turns. One side goes first, and fills the other.
  const arma::mat sides = arma::kron(arma::ones(250, 250), arma::mat{{0, 0}, {1, 0}});
  BOOST_TEST(entries(Kind::ldl, sides) == 250.0 + 250.0 * 250.0 + 250.0 * 251.0 / 2.0);
}

BOOST_AUTO_TEST_CASE(pivots_below_their_floors_are_repaired) {
  const std::vector<SparseFactor::Position> diagonal{{0, 0}, {1, 1}, {2, 2}, {3, 3}};
  const arma::vec floors{0.5, 0.5, -0.25, -0.25};
  SparseFactor factor;
  factor.analyse(Kind::ldl, 4, diagonal);
  BOOST_TEST_REQUIRE(factor.factorise(arma::vec{2.0, 0.0, 4.0, -0.125}, floors));
  BOOST_TEST(factor.repaired_pivots() == 3U);
  arma::vec u(4, arma::fill::ones);
  factor.solve(u);
  BOOST_TEST(difference(u, arma::vec{0.5, 2.0, -0.25, -4.0}) == 0.0);
  BOOST_TEST(!factor.factorise(arma::vec{2.0, inf, -1.0, -1.0}, floors));
  BOOST_TEST(factor.factorise(arma::vec{2.0, 1.0, -1.0, -1.0}, floors));
  BOOST_TEST(factor.repaired_pivots() == 0U);
}

BOOST_AUTO_TEST_CASE(a_nan_anywhere_is_a_failure) {
  Random random(4);
  for (const Kind kind : kinds) {
    Listed matrix(kind, random_mask(random, 40, 40, 0.15), random);
    SparseFactor factor;
    factor.analyse(kind, 40, matrix.positions);
    for (std::size_t k = 0; k < matrix.values.size(); k += 7) {
      const double value = std::exchange(matrix.values[k], std::nan(""));
      BOOST_TEST(!factor.factorise(matrix.values, matrix.floors));
      matrix.values[k] = value;
    }
  }
}

BOOST_AUTO_TEST_CASE(prepared_factors_solve_and_are_kept) {
  Random random(2);
  const arma::mat square = normals(random, 150, 150);
  const arma::mat definite = square * square.t() + arma::eye(150, 150);
  const std::vector<std::pair<Kind, arma::mat>> cases{{Kind::cholesky, definite},
                                                      {Kind::cholesky, {{2, 1}, {1, 2}}},
                                                      {Kind::ldl, {{2, 1}, {1, -3}}},
                                                      {Kind::lu, definite + square - square.t()}};
  for (const auto& [kind, matrix] : cases) {
    SparseFactor factor;
    for (const double scale : {1.0, 1.0, 2.0}) {
      factor.prepare(kind, arma::sp_mat(scale * matrix));
      BOOST_TEST_REQUIRE(factor.factorise());
      const arma::vec solution = normals(random, matrix.n_rows);
      arma::vec u = scale * matrix * solution;
      factor.solve(u);
      BOOST_TEST(difference(u, solution) < 1e-9);
    }
    BOOST_TEST(factor.factorisations() == 2);
  }
}

BOOST_AUTO_TEST_CASE(indefinite_and_singular_matrices_fail) {
  const auto factorises = [](Kind kind, const arma::mat& matrix) {
    SparseFactor factor;
    factor.prepare(kind, arma::sp_mat(matrix));
    return factor.factorise();
  };
  // The eigenvalues of s I - 1 1' are s and s - n.
  for (const arma::uword n : {2, 60}) {
    BOOST_TEST(factorises(Kind::cholesky, (n + 0.01) * arma::eye(n, n) - 1.0));
    BOOST_TEST(!factorises(Kind::cholesky, (n - 0.01) * arma::eye(n, n) - 1.0));
    for (const Kind kind : kinds) BOOST_TEST(!factorises(kind, arma::ones(n, n)));
  }
}

BOOST_AUTO_TEST_CASE(the_factor_of_a_singular_laplacian_is_its_square_root) {
  arma::mat laplacian = -band_mask(400, {-20, -1, 1, 20});
  laplacian.diag() = -arma::sum(laplacian, 1);
  const auto root = detail::square_root(detail::SparseRows(arma::sp_mat(laplacian)));
  const arma::mat F(root.value().to_armadillo());
  BOOST_TEST(difference(F.t() * F, laplacian) < 1e-11);
}

BOOST_AUTO_TEST_CASE(skew_maps_are_solved_without_pivoting) {
  Random random(6);
  for (const arma::uword n : {3, 4, 5, 6, 7, 8, 41}) {
    const arma::mat entries = normals(random, n, n) % random_mask(random, n, n, 0.75);
    const arma::mat M = entries - entries.t();
    const arma::vec target = M * normals(random, n);
    for (Options options : {Options{}, {.method = Method::admm, .parameters = {.R = 0.0}}}) {
      options.tolerance = 1e-10;
      const Result result = solve(Problem{.x = {n, Operator::affine(M, -target)}}, options);
      BOOST_TEST(result.status == Status::solved);
      BOOST_TEST(result.x_prediction == "sparse LU");
      BOOST_TEST(difference(M * result.x, target) < 1e-7);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_stopped_factorisation_is_not_taken_for_done) {
  const auto stopped = [](const auto& call) {
    const detail::DeadlineScope scope{detail::Deadline(std::chrono::seconds(0))};
    BOOST_CHECK_THROW(static_cast<void>(call()), detail::OutOfTime);
  };
  Random random(5);
  const arma::sp_mat matrix(Listed(Kind::lu, band_mask(100, {-10, -1, 1, 10}), random).dense);
  SparseFactor factor;
  stopped([&] { return factor.prepare(Kind::lu, matrix); });
  for (const int scale : {1, 2}) {
    factor.prepare(Kind::lu, scale * matrix);
    stopped([&] { return factor.factorise(); });
    BOOST_TEST(factor.factorisations() == scale - 1);
    BOOST_TEST_REQUIRE(factor.factorise());
    arma::vec u = scale * matrix * arma::ones(100);
    factor.solve(u);
    BOOST_TEST(difference(u, arma::ones(100)) < 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(an_ordering_that_cannot_end_in_time_is_not_begun) {
  const detail::DeadlineScope scope{detail::Deadline(std::chrono::seconds(100))};
  BOOST_TEST(SparseFactor().analyse(Kind::ldl, 500'000'000, {}).work == inf);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
