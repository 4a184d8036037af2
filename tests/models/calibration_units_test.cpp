// Planted covariances in every diagonal mode, restated in other units. Each entry of an answer is
// judged on its own scale, the product of its two standard deviations.
#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(calibration_units_suite)

enum class Mode { one, keep, free, covariance };
enum class Units { plain, scaled, mixed, grouped };

constexpr std::array modes{Mode::one, Mode::keep, Mode::free, Mode::covariance};
constexpr std::array unit_kinds{Units::plain, Units::scaled, Units::mixed, Units::grouped};

/// Standard deviations, descending, from 1e-8 to 1e8.
arma::vec draw_deviations(Random& random, arma::uword n, Units units) {
  const double decades = random.below(2) == 0 ? 8.0 : 3.0;
  arma::vec exponents = uniforms(random, -0.2, 0.2, n);
  if (units == Units::scaled) exponents += random.uniform(-4.0, 4.0);
  if (units == Units::mixed) exponents = uniforms(random, -decades, decades, n);
  if (units == Units::grouped)
    exponents += (decades - 0.2) * arma::round(uniforms(random, -1.5, 1.5, n));
  return arma::sort(arma::exp10(exponents), "descend");
}

/// A singular correlation matrix R, and a multiplier Z with Z R = 0. Some variables are
/// combinations of larger ones, and each such relation bears a force that moves entries of the
/// input by a fair share of their scale. `size` is each variable's root weight on this scale.
std::pair<arma::mat, arma::mat> complementary_pair(Random& random, const arma::vec& size,
                                                   bool diagonal_moves) {
  const arma::uword n = size.n_elem;
  arma::mat F(n, n, arma::fill::zeros);
  arma::mat Z(n, n, arma::fill::zeros);
  arma::vec independent(n, arma::fill::zeros);
  arma::vec earlier_relation(n, arma::fill::zeros);
  double smallest_independent = 0.0;
  for (arma::uword i = 0; i < n; ++i) {
    arma::vec shares = normals(random, n) % independent;
    if (i > 0) shares /= arma::norm(F.t() * shares);
    F.row(i) = shares.t() * F;
    if (i < 2 || (i + 1 < n && random.below(5) < 3)) {
      F.row(i) *= 0.5;
      F(i, i) = i == 0 ? 1.0 : std::sqrt(0.75);
      independent[i] = 1.0;
      smallest_independent = size[i];
      continue;
    }
    shares[i] = -1.0;
    const double partner = diagonal_moves ? size[i] : smallest_independent;
    const arma::vec relation =
        shares + earlier_relation / (partner * partner) * (diagonal_moves ? 0.0 : 0.5);
    Z += random.uniform(0.1, 0.5) * std::pow(size[i] * partner, 2) * relation * relation.t();
    earlier_relation =
        shares * std::pow(size[i], 2) * std::pow(size[std::min(i + 1, n - 1)] / size[i], 2);
  }
  arma::mat R = arma::symmatu(F * F.t());
  R.diag().ones();
  return {R, arma::symmatu(Z)};
}

/// A problem built from its optimality conditions: W^2 o (X - C) = Z + the push of the bounds.
struct Planted {
  Planted(std::uint64_t seed, Mode mode, Units units) : random(seed) {
    const arma::uword n = 4 + random.below(seed % 8 == 0 ? 28 : 9);
    const arma::vec deviation =
        mode == Mode::one ? arma::vec(arma::ones(n)) : draw_deviations(random, n, units);
    scale = deviation * deviation.t();
    const bool on_correlations = mode == Mode::one || mode == Mode::covariance;
    bound_scale = on_correlations ? arma::mat(arma::ones(n, n)) : scale;

    arma::vec size = arma::sqrt(bound_scale.diag());
    arma::mat W = size * size.t();
    const double weight_unit = std::pow(10.0, random.uniform(-8.0, 8.0));
    if (mode == Mode::one && units != Units::plain) {
      // A correlation matrix has no units, but a vector of weights acts as variances do.
      size = draw_deviations(random, n, units);
      problem.min_eigenvalue = 0.0;  // light rows would amplify even the default floor
      problem.weights = arma::square(size);
      W = size * size.t();
    } else if (random.below(3) == 0) {
      const arma::mat relative = arma::symmatu(uniforms(random, 0.7, 1.5, n, n));
      problem.weights = weight_unit * relative;
      W %= relative;
    }

    arma::mat Z;
    std::tie(R, Z) = complementary_pair(random, size, mode == Mode::free);
    arma::mat input = R - Z / arma::square(W);
    if (mode != Mode::free) input.diag().ones();
    // Bounds that play no part, up to 1e10 times the entry's size.
    lower = -arma::symmatu(arma::exp10(uniforms(random, 0.5, 10.0, n, n)));
    upper = arma::symmatu(arma::exp10(uniforms(random, 0.5, 10.0, n, n)));
    has_binding_bounds = random.below(2) == 0;
    if (has_binding_bounds) press_on_bounds(input);
    problem.matrix = input % scale;
    problem.diagonal = mode == Mode::keep   ? Diagonal::keep
                       : mode == Mode::free ? Diagonal::free
                                            : Diagonal::one;
    problem.covariance = mode == Mode::covariance;
    order = arma::sort_index(uniforms(random, 0.0, 1.0, n));
  }

  /// Each of these bounds keeps zero feasible, so the identity stays strictly so.
  void press_on_bounds(arma::mat& input) {
    for (arma::uword j = 0; j < R.n_rows; ++j) {
      for (arma::uword i = 0; i < j; ++i) {
        if (random.below(R.n_rows) != 0) continue;
        arma::mat& bound = R(i, j) > 0.0 ? upper : lower;
        bound(i, j) = bound(j, i) = R(i, j);
        input(i, j) = input(j, i) += std::copysign(random.uniform(0.1, 0.5), R(i, j));
      }
    }
  }

  /// Round a cycle of 3 or 4 variables, correlations of 0.9 leave none of -0.5 for the last pair.
  void contradict() {
    const arma::uvec cycle = arma::uvec(arma::sort_index(uniforms(random, 0.0, 1.0, R.n_rows)))
                                 .head(3 + random.below(2));
    for (arma::uword k = 0; k < cycle.n_elem; ++k) {
      const arma::uword i = cycle[k];
      const arma::uword j = cycle[(k + 1) % cycle.n_elem];
      lower(i, j) = lower(j, i) = k == 0 ? -2.0 : 0.9;
      upper(i, j) = upper(j, i) = k == 0 ? -0.5 : 2.0;
      upper(i, i) = 1.0;
    }
  }

  /// With the variables in random order.
  [[nodiscard]] Calibration stated() const {
    Calibration shuffled = problem;
    shuffled.matrix = problem.matrix(order, order);
    shuffled.lower = arma::mat((lower % bound_scale).eval()(order, order));
    shuffled.upper = arma::mat((upper % bound_scale).eval()(order, order));
    if (problem.weights.is_square() && !problem.weights.empty())
      shuffled.weights = problem.weights(order, order);
    if (problem.weights.is_colvec()) shuffled.weights = problem.weights.elem(order);
    return shuffled;
  }

  [[nodiscard]] double error_of(const CalibrationResult& result) const {
    return difference(result.matrix / scale(order, order), R(order, order));
  }

  /// Z is positive semidefinite, and <Z, X> is negative throughout the bounds.
  [[nodiscard]] bool is_proof(const arma::mat& multiplier) const {
    arma::mat Z = multiplier % bound_scale(order, order);
    Z /= arma::abs(Z).max();
    arma::mat high = upper(order, order);
    if (problem.diagonal != Diagonal::free) high.diag().ones();
    const arma::mat reach = arma::sqrt(high.diag() * high.diag().t());
    const arma::mat low = arma::max(arma::mat(lower(order, order)), -reach);
    return arma::eig_sym(arma::symmatl(Z)).min() > -1e-12 &&
           arma::accu(arma::max(Z % arma::min(high, reach), Z % low)) < 0.0;
  }

  Random random;
  Calibration problem;
  arma::mat R;  ///< the answer; it and the bounds are on the correlation scale
  arma::mat lower;
  arma::mat upper;
  arma::mat scale;
  arma::mat bound_scale;
  arma::uvec order;
  bool has_binding_bounds = false;
};

void for_each_planted(std::uint64_t seeds, const std::function<void(Planted&)>& check) {
  for (const Mode mode : modes) {
    for (const Units units : unit_kinds) {
      for (std::uint64_t k = 0; k < seeds; ++k) {
        const std::uint64_t seed =
            10'000 * static_cast<int>(mode) + 1000 * static_cast<int>(units) + k;
        BOOST_TEST_CONTEXT("seed " << seed) {
          Planted planted(seed, mode, units);
          check(planted);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(planted_answers_are_found_in_any_units) {
  int count = 0;
  int solved = 0;
  for_each_planted(8, [&](const Planted& planted) {
    const CalibrationResult result = calibrate(planted.stated(), {.max_iterations = 1000});
    ++count;
    BOOST_TEST(result.valid);
    // Only bounds that bind among mixed units may take longer.
    if (!planted.has_binding_bounds) BOOST_TEST(result.status == Status::solved);
    if (result.status != Status::solved) return;
    ++solved;
    BOOST_TEST(planted.error_of(result) < 1e-4);
    BOOST_TEST(result.lower_bound <= result.distance);
  });
  BOOST_TEST_MESSAGE(solved << " of " << count << " solved");
  BOOST_TEST(solved >= 0.9 * count);
}

BOOST_AUTO_TEST_CASE(contradictions_are_proved_in_any_units) {
  int count = 0;
  int proved = 0;
  for_each_planted(4, [&](Planted& planted) {
    planted.contradict();
    const CalibrationResult result = calibrate(planted.stated(), {.max_iterations = 20'000});
    ++count;
    BOOST_TEST(!result.valid);
    BOOST_TEST((result.status == Status::infeasible || result.status == Status::iteration_limit));
    if (result.status != Status::infeasible) return;
    ++proved;
    BOOST_TEST(planted.is_proof(result.multiplier));
  });
  // Among mixed units, a proof may take longer.
  BOOST_TEST(proved >= 0.95 * count);
}

BOOST_AUTO_TEST_CASE(the_published_rule_calls_no_wrong_point_solved) {
  int solved = 0;
  for_each_planted(2, [&](const Planted& planted) {
    const CalibrationResult result =
        calibrate(planted.stated(), {.published = true, .max_iterations = 200});
    BOOST_TEST(result.status != Status::infeasible);
    if (result.status != Status::solved) return;
    ++solved;
    BOOST_TEST(planted.error_of(result) < 1e-3);
  });
  BOOST_TEST(solved >= 12);
}

BOOST_AUTO_TEST_CASE(a_valid_covariance_comes_back_bit_for_bit) {
  Random random(1);
  for (const Units units : unit_kinds) {
    for (const bool has_constant : {false, true}) {
      arma::vec deviation = draw_deviations(random, 12, units);
      if (has_constant) deviation[3] = 0.0;
      const arma::mat C =
          arma::symmatu(arma::cor(normals(random, 20, 12)) % (deviation * deviation.t()));
      for (const Calibration& problem : {Calibration{.matrix = C, .diagonal = Diagonal::keep},
                                         Calibration{.matrix = C, .diagonal = Diagonal::free},
                                         Calibration{.matrix = C, .covariance = true}}) {
        const CalibrationResult result = calibrate(problem);
        BOOST_TEST(result.unchanged);
        BOOST_TEST(difference(result.matrix, C) == 0.0);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(scaling_the_input_scales_the_answer_and_the_floor) {
  for (const Mode mode : {Mode::keep, Mode::free, Mode::covariance}) {
    for (const Units units : {Units::plain, Units::mixed}) {
      const Planted planted(1, mode, units);
      const CalibrationResult reference = calibrate(planted.problem);
      for (const double factor : {1e-30, 1e-8, 3e-3, 7e2, 1e8, 1e30}) {
        Calibration problem = planted.problem;
        problem.matrix *= factor;
        const CalibrationResult result = calibrate(problem);
        BOOST_TEST(result.status == Status::solved);
        BOOST_TEST(difference(result.matrix / (factor * planted.scale),
                              reference.matrix / planted.scale) < 1e-7);
        const double floor = (problem.covariance ? 1.0 : factor) * reference.eigenvalue_floor;
        BOOST_TEST(std::abs(result.eigenvalue_floor / floor - 1.0) < 1e-12);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(kept_variances_in_mixed_units_take_few_steps) {
  // The two large variables are valid, and all but immovable. The third must then have
  // correlations (a, b) with a^2 + b^2 <= 1, and b is by far the cheaper to move: 0.6 stays.
  const arma::vec deviation{1e8, 1e2, 1e-8};
  const arma::mat scale = deviation * deviation.t();
  const arma::mat R{{1, 0, 0.6}, {0, 1, 0.9}, {0.6, 0.9, 1}};
  const CalibrationResult small = calibrate({.matrix = R % scale, .diagonal = Diagonal::keep});
  BOOST_TEST(difference(small.matrix / scale, {{1, 0, 0.6}, {0, 1, 0.8}, {0.6, 0.8, 1}}) < 1e-6);
  BOOST_TEST(std::abs(small.distance / (0.1 * std::sqrt(2.0) * 1e-6) - 1.0) < 1e-5);

  Random random(1);
  for (const Units units : {Units::mixed, Units::grouped, Units::mixed, Units::grouped}) {
    const arma::vec size = draw_deviations(random, 60, units);
    const arma::mat W = size * size.t();
    const auto [answer, Z] = complementary_pair(random, size, false);
    arma::mat input = answer - Z / arma::square(W);
    input.diag().ones();
    const CalibrationResult result =
        calibrate({.matrix = input % W, .diagonal = Diagonal::keep}, {.max_iterations = 50});
    BOOST_TEST(result.status == Status::solved);
    BOOST_TEST(difference(result.matrix / W, answer) < 1e-5);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
