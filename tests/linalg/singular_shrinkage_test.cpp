#include "linalg/singular_shrinkage.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(singular_shrinkage_suite)

BOOST_AUTO_TEST_CASE(planted_singular_values_are_lowered_along_a_sequence) {
  constexpr arma::uword order = 80;
  const auto spectrum = [](const arma::vec& leading, double rest) {
    return arma::vec(arma::join_cols(leading, arma::linspace(rest, 0.0, order - leading.n_elem)));
  };
  // The last calls' vectors know nothing of the final one.
  arma::vec hidden = spectrum({900, 800, 700}, 0.0);
  hidden.back() = 1.0001;
  const std::vector<arma::vec> sequence{
      spectrum({900, 800, 700}, 0.5), spectrum({901, 800, 699}, 0.5), hidden,
      spectrum({50, 40}, 30.0),       spectrum({1e9, 2}, 0.5),        spectrum({1e9, 3}, 0.5),
      spectrum({9, 9, 9}, 0.9),       spectrum({9, 9, 9}, 0.9),       spectrum({0.9}, 0.9),
      spectrum({0.1}, 0.0),           spectrum({1e100, 1e99}, 0.0)};
  Random random(1);
  for (const auto& [rows, columns] : {std::pair{80, 80}, {150, 80}, {80, 110}}) {
    const arma::mat left = arma::orth(normals(random, rows, order));
    const arma::mat right = arma::orth(normals(random, columns, order));
    detail::SingularShrinkage shrinkage(rows, columns);
    for (const arma::vec& values : sequence) {
      const auto with = [&](const arma::vec& diagonal) -> arma::vec {
        return arma::vectorise(left * arma::diagmat(diagonal) * right.t());
      };
      arma::vec u = with(values);
      shrinkage.shrink(u, 1.0);
      BOOST_TEST(difference(u, with(arma::clamp(values - 1.0, 0.0, inf))) < 1e-12 * values.max());
    }
  }
}

BOOST_AUTO_TEST_CASE(robust_pca_recovers_its_parts) {
  Random random(2);
  const arma::vec low = arma::vectorise(normals(random, 90, 2) * normals(random, 2, 60));
  arma::vec data = low;
  for (double& entry : data) entry += random.below(20) == 0 ? random.uniform(-10, 10) : 0.0;
  const Result result = solve({.x = {low.n_elem, Operator::nuclear_norm(90)},
                               .y = {low.n_elem, Operator::l1(1.0 / std::sqrt(90.0))},
                               .A = 1.0,
                               .B = 1.0,
                               .b = data},
                              {.tolerance = 1e-9});
  BOOST_TEST(result.status == Status::solved);
  BOOST_TEST(difference(result.x, low) < 1e-7);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
