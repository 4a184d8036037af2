#include "linalg/matrix.hpp"
#include "linalg/fill_estimate.hpp"
#include "linalg/lanczos.hpp"
#include "models/generators.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(matrix_suite)

using detail::Matrix;

BOOST_AUTO_TEST_CASE(every_kind_multiplies_like_its_dense_matrix) {
  Random random(1);
  arma::mat wide = normals(random, 300, 400);  // enough entries to use threads
  wide(arma::find(wide < 0.5)).zeros();
  wide.tail_rows(20).zeros();
  const arma::vec diagonal = normals(random, 5);
  const std::vector<std::pair<LinearMap, arma::mat>> cases{
      {-2.0, -2.0 * arma::eye(4, 4)},
      {0.0, arma::zeros(2, 3)},
      {LinearMap::diagonal(diagonal), arma::diagmat(diagonal)},
      {wide, wide},
      {arma::sp_mat(wide), wide},
      {LinearMap::matrix_free(
           300, 400, [&](const arma::vec& in, arma::vec& out) { out = wide * in; },
           [&](const arma::vec& in, arma::vec& out) { out = wide.t() * in; }),
       wide}};
  for (const auto& [map, dense] : cases) {
    const Matrix matrix = Matrix::checked(map, dense.n_rows, dense.n_cols, "M");
    const arma::vec right = normals(random, dense.n_cols);
    arma::vec image(dense.n_rows, arma::fill::value(inf));
    arma::vec back(dense.n_cols, arma::fill::value(inf));
    matrix.apply(right, image);
    matrix.apply_transpose(image, back);
    BOOST_TEST(difference(image, dense * right) < 1e-11);
    BOOST_TEST(difference(back, dense.t() * image) < 1e-9);
    if (matrix.is_stored()) BOOST_TEST(difference(arma::mat(matrix.to_sparse()), dense) == 0.0);
  }
}

BOOST_AUTO_TEST_CASE(a_matrix_of_many_tiles_acts_as_its_entries_do) {
  using detail::SparseRows;
  Random random(3);
  // Full panels, a panel with hardly any entries, and a single short one.
  for (const auto& [rows, columns, count] : std::vector<std::array<std::size_t, 3>>{
           {140'000, 70'001, 60'000}, {70'000, 200'000, 50}, {3, 131'072, 30'000}}) {
    const arma::vec right = normals(random, columns);
    const arma::vec left = normals(random, rows);
    arma::vec image(rows, arma::fill::zeros);
    arma::vec back(columns, arma::fill::zeros);
    std::vector<SparseRows::Entry> entries;
    for (std::size_t k = 0; k < count; ++k) {
      const auto i = static_cast<std::uint32_t>(k == 0 ? rows - 1 : random.below(rows));
      const auto j = static_cast<std::uint32_t>(k == 0 ? columns - 1 : random.below(columns));
      entries.push_back({i, j, random.normal()});
      image[i] += entries.back().value * right[j];
      back[j] += entries.back().value * left[i];
    }
    const SparseRows by_rows(rows, columns, entries);
    const Matrix matrix(by_rows);
    arma::vec product(rows, arma::fill::value(inf));
    matrix.apply(right, product);
    BOOST_TEST(difference(product, image) < 1e-10);
    product = arma::vec(columns, arma::fill::value(inf));
    matrix.apply_transpose(left, product);
    BOOST_TEST(difference(product, back) < 1e-10);
    BOOST_TEST(std::ranges::equal(matrix.to_rows()->values(), by_rows.values()));
    BOOST_TEST(
        std::ranges::equal(matrix.to_transposed_rows().values(), by_rows.transposed().values()));
  }
}

BOOST_AUTO_TEST_CASE(random_graphs_fill_in_and_meshes_do_not) {
  BOOST_TEST(detail::fills_in_hopelessly(40'000, {{detail::PlantedProblem(40'000, 1).M}}));
  BOOST_TEST(!detail::fills_in_hopelessly(40'000, {{detail::DenoisingProblem(200, 1).D}}));
}

BOOST_AUTO_TEST_CASE(lanczos_finds_the_lowest_eigenvalue) {
  arma::vec values = arma::linspace(-1.0, 5.0, 200);
  values[17] = -3.0;
  const double lowest = detail::estimate_lowest_eigenvalue(
      200, [&](const arma::vec& v) -> arma::vec { return values % v; });
  BOOST_TEST(lowest <= -3.0 + 1e-9);
  BOOST_TEST(lowest >= -3.02);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
