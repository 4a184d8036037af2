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
