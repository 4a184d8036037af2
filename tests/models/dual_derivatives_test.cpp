#include "models/calibration/dual_derivatives.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(dual_derivatives_suite)

using Eigen = detail::SymmetricEigen<double>;

Eigen decomposed(const arma::mat& matrix) {
  Eigen eigen(matrix.n_rows);
  eigen.decompose([&](double* to) { std::copy(matrix.begin(), matrix.end(), to); });
  return eigen;
}

BOOST_AUTO_TEST_CASE(derivatives_match_finite_differences) {
  constexpr arma::uword n = 12;
  constexpr double step = 1e-4;
  Random random(1);
  for (const double shift : {-100.0, -2.0, 2.0, 100.0}) {
    const arma::mat A = arma::symmatu(normals(random, n, n)) + shift * arma::eye(n, n);
    const auto diagonal_at = [&](const arma::vec& y) -> arma::vec {
      return positive_part(A + arma::diagmat(step * y)).diag();
    };
    Eigen eigen = decomposed(A);
    const arma::vec h = normals(random, n);
    arma::vec product(n);
    detail::calibration::multiply_jacobian(eigen, h, product);
    BOOST_TEST(difference(product, (diagonal_at(h) - diagonal_at(-h)) / (2 * step)) < 1e-7);

    arma::vec slope(n);
    arma::vec bend(n);
    detail::calibration::fit_parabolas(eigen, slope, bend);
    for (arma::uword i = 0; i < n; ++i) {
      const arma::vec unit = arma::eye(n, n).eval().col(i);
      const double middle = diagonal_at(0.0 * unit)[i];
      const double above = diagonal_at(unit)[i] - middle;
      const double below = diagonal_at(-unit)[i] - middle;
      BOOST_TEST(std::abs(slope[i] - (above - below) / (2 * step)) < 1e-7);
      BOOST_TEST(std::abs(bend[i] - (above + below) / (2 * step * step)) < 1e-4);
    }
  }
}

BOOST_AUTO_TEST_CASE(perturbed_parts_are_right_to_first_order) {
  constexpr arma::uword n = 20;
  Random random(2);
  for (const double shift : {-100.0, -2.0, 2.0, 100.0}) {
    const arma::mat A = arma::symmatu(normals(random, n, n)) + shift * arma::eye(n, n);
    const arma::vec h = 1e-5 * normals(random, n);
    Eigen eigen = decomposed(A);
    BOOST_TEST_REQUIRE(detail::calibration::perturb_parts(eigen, h));
    for (const double sign : {1.0, -1.0}) {
      const arma::mat part(
          eigen.rebuild(sign > 0.0 ? detail::Side::positive : detail::Side::negative), n, n);
      BOOST_TEST(difference(arma::symmatl(part), positive_part(sign * (A + arma::diagmat(h)))) <
                 1e-9);
    }
  }
  Eigen crossing = decomposed({{-1e-6, 0}, {0, 1}});
  BOOST_TEST(!detail::calibration::perturb_parts(crossing, {1e-5, 0}));
  BOOST_TEST(crossing.values()[0] == -1e-6);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
