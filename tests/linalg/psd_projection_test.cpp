#include "linalg/psd_projection.hpp"
#include "linalg/packed.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(psd_projection_suite)

BOOST_AUTO_TEST_CASE(packing_keeps_the_frobenius_product) {
  const arma::mat matrix{{1, 2}, {2, 5}};
  BOOST_TEST(difference(pack_symmetric(matrix), arma::vec{1, 2 * std::sqrt(2.0), 5}) < 1e-15);
  BOOST_TEST(difference(unpack_symmetric(pack_symmetric(matrix)), matrix) < 1e-15);
  BOOST_TEST(rejects([] { static_cast<void>(unpack_symmetric(arma::ones(4))); }, {"n(n+1)/2"}));
}

BOOST_AUTO_TEST_CASE(rebuilds_from_either_side_of_the_spectrum) {
  Random random(1);
  for (const arma::uword n : {1, 2, 40, 210}) {
    detail::PsdProjection projection(n);
    for (const double shift : {-100.0, -3.0, 3.0, 100.0}) {
      const arma::mat matrix = arma::symmatu(normals(random, n, n)) + shift * arma::eye(n, n);
      arma::vec packed = pack_symmetric(matrix);
      projection.project(packed);
      BOOST_TEST(difference(unpack_symmetric(packed), positive_part(matrix)) < 1e-10);
      BOOST_TEST(projection.negative_part(packed));
      BOOST_TEST(difference(unpack_symmetric(packed), positive_part(-matrix)) < 1e-10);
    }
  }
}

BOOST_AUTO_TEST_CASE(inexact_routes_stay_near_their_allowance) {
  Random random(2);
  for (const double shift : {-4.0, 4.0}) {
    const arma::mat base = arma::symmatu(normals(random, 80, 80)) + shift * arma::eye(80, 80);
    const arma::mat change = arma::symmatu(normals(random, 80, 80));
    detail::PsdProjection projection(80);
    const auto error = [&](double step, double allowed) {
      arma::vec packed = pack_symmetric(base + step * change);
      projection.project(packed, allowed);
      return arma::norm(unpack_symmetric(packed) - positive_part(base + step * change), "fro");
    };
    BOOST_TEST(error(0.0, 1e-2) < 1e-2);
    BOOST_TEST(projection.counts().single == 1);
    BOOST_TEST(error(1e-3, 1e-2) < 1e-3);  // the projection itself moves by 5e-2
    BOOST_TEST(projection.counts().expansions == 1);
    BOOST_TEST(error(1e-3, 1e-8) < 1e-8);
    BOOST_TEST(error(1e-3 + 1e-6, 1e-8) < 1e-8);
    BOOST_TEST(projection.counts().exact == 1);
    BOOST_TEST(projection.counts().expansions == 2);
  }
}

BOOST_AUTO_TEST_CASE(an_expansion_follows_eigenvalues_across_zero) {
  Random random(3);
  arma::mat basis;
  arma::mat triangle;
  arma::qr(basis, triangle, normals(random, 40, 40));
  for (const arma::uword negatives : {0, 1, 10, 30, 39, 40}) {
    // The eigenvalues next to zero are 1e-5 from it, and all others at least 1.
    arma::vec values = arma::regspace(0, 39) - static_cast<double>(negatives);
    values.head(negatives) += 1.0 - 1e-5;
    values.tail(40 - negatives) += 1e-5;
    const arma::mat base = arma::symmatu(basis * arma::diagmat(values) * basis.t());
    for (const double shift : {-1e-3, 1e-3}) {
      detail::PsdProjection projection(40);
      arma::vec packed = pack_symmetric(base);
      projection.project(packed, 1e-4);
      const arma::mat moved = base + shift * arma::eye(40, 40);
      packed = pack_symmetric(moved);
      projection.project(packed, 1e-4);
      BOOST_TEST(projection.counts().expansions == 1);
      BOOST_TEST(arma::norm(unpack_symmetric(packed) - positive_part(moved), "fro") < 1e-6);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_failure_of_syevd_falls_back_to_another_driver) {
  detail::SymmetricEigen<double> eigen(2);
  int calls = 0;
  eigen.decompose([&](double* matrix) {
    matrix[0] = matrix[3] = 2.0;
    matrix[1] = ++calls == 1 ? std::nan("") : 1.0;
  });
  BOOST_TEST(calls == 2);
  BOOST_TEST(difference(eigen.values(), arma::vec{1, 3}) < 1e-14);
}

BOOST_AUTO_TEST_CASE(orders_beyond_32_bit_lapack_are_refused) {
  BOOST_TEST(
      rejects([] { const detail::PsdProjection projection(32767); }, {"32767", "32-bit LAPACK"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
