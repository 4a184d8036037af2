#include "linalg/graded_eigen.hpp"

#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(graded_eigen_suite)

BOOST_AUTO_TEST_CASE(every_entry_is_rebuilt_on_its_own_scale) {
  Random random(1);
  for (const arma::uword n : {1, 5, 60}) {
    const arma::vec size = arma::exp10(uniforms(random, -8.0, 8.0, n));
    const arma::mat scale = size * size.t();
    // Diagonally dominant, so that the signs of its diagonal are those of its eigenvalues.
    arma::mat core = arma::symmatu(uniforms(random, -1.0, 1.0, n, n)) / static_cast<double>(n);
    core.diag() = arma::sign(normals(random, n));
    detail::SymmetricEigen<double> eigen(n);
    detail::decompose_graded({n, arma::mat(core % scale)}, eigen);
    const arma::mat& Q = eigen.vectors();
    BOOST_TEST(eigen.values().is_sorted());
    BOOST_TEST(eigen.count(detail::Side::negative) == arma::accu(core.diag() < 0.0));
    BOOST_TEST(difference(Q.t() * Q, arma::eye(n, n)) < 1e-13);
    BOOST_TEST(difference(Q * arma::diagmat(eigen.values()) * Q.t() / scale, core) < 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(a_zero_matrix_has_zero_eigenvalues) {
  detail::SymmetricEigen<double> eigen(3);
  detail::decompose_graded({3, 0.0}, eigen);
  BOOST_TEST(eigen.values().is_zero());
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
