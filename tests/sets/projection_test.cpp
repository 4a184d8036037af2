#include "sets/block_set.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(projection_suite)

struct SetCase {
  std::string name;
  Set set;
  arma::vec point;
  arma::vec nearest;  // by hand
};

/// A new set needs one line here.
std::vector<SetCase> set_cases() {
  const double root2 = std::sqrt(2.0);
  return {
      {"whole space", {}, {1, -2}, {1, -2}},
      {"zero", Set::zero(), {1, -2}, {0, 0}},
      {"orthant", Set::nonnegative(), {1, -2}, {1, 0}},
      {"box", Set::box({0, -inf, 1}, 2.0), {3, -9, 0}, {2, -9, 1}},
      {"ball", Set::ball(5, {1, 1}), {7, 9}, {4, 5}},
      {"half-space", Set::half_space({1, 2}, 1), {3, 4}, {1, 0}},
      {"simplex", Set::simplex(2), {2, 1, -1, 0.25}, {1.5, 0.5, 0, 0}},
      {"empty simplex", Set::simplex(0), {2, 1}, {0, 0}},
      {"second-order cone", Set::second_order_cone(), {0, 6, 8}, {5, 3, 4}},
      {"psd cone", Set::psd_cone(), {1, 3 * root2, 1}, {2, 2 * root2, 2}},
      {"product",
       Set::product({{1, Set::nonnegative()}, {2, Set::ball(1)}, {1, {}}}),
       {-1, 0, 4, 7},
       {0, 0, 1, 7}},
      {"own", Set::from_projection([](arma::vec& u) { u.fill(arma::mean(u)); }), {1, 3}, {2, 2}},
  };
}

arma::vec projected(const Set& set, arma::vec u) {
  detail::BlockSet(set, u.n_elem, "x.set").project(u);
  return u;
}

BOOST_AUTO_TEST_CASE(projections_match_hand_results_and_are_projections) {
  Random random(1);
  for (const SetCase& c : set_cases()) {
    BOOST_TEST_CONTEXT(c.name) {
      BOOST_TEST(difference(projected(c.set, c.point), c.nearest) < 1e-14);
      for (int trial = 0; trial < 50; ++trial) {
        const arma::vec u = 4.0 * normals(random, c.point.n_elem);
        const arma::vec nearest = projected(c.set, u);
        const arma::vec member = projected(c.set, 4.0 * normals(random, u.n_elem));
        BOOST_TEST(difference(projected(c.set, nearest), nearest) < 1e-13);
        BOOST_TEST(arma::dot(u - nearest, member - nearest) < 1e-12);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(many_small_parts_agree_with_one_at_a_time) {
  Random random(2);
  const std::vector<std::pair<arma::uword, Set>> parts(3000, {3, Set::second_order_cone()});
  const arma::vec u = normals(random, 9000);
  const arma::vec together = projected(Set::product(parts), u);
  for (arma::uword k = 0; k < 9000; k += 300) {
    BOOST_TEST(difference(together.subvec(k, k + 2),
                          projected(Set::second_order_cone(), u.subvec(k, k + 2))) == 0.0);
  }
}

BOOST_AUTO_TEST_CASE(empty_and_misfitting_sets_name_their_field) {
  const std::vector<std::pair<Set, std::string>> cases{
      {Set::box(1.0, {2, 0}), "x.set: the box is empty: entry 2"},
      {Set::box({0, 0, 0}, 1.0), "x.set.lower: it has 3 entries"},
      {Set::box(std::nan(""), 1.0), "x.set.lower"},
      {Set::ball(-1), "x.set.radius"},
      {Set::simplex(-1), "x.set.total"},
      {Set::half_space(0.0, -1), "the half-space is empty"},
      {Set::psd_cone(), "n(n+1)/2"},
      {Set::product({{1, {}}}), "x.set.parts: the sizes add up to 1"},
      {Set::product({{1, {}}, {1, Set::ball(-1)}}), "x.set.parts[1].radius"},
      {Set::from_projection({}), "empty"}};
  for (const auto& c : cases) BOOST_TEST(rejects([&] { projected(c.first, {1, 1}); }, {c.second}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
