#include "tests/support/planted_cones.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(any_units_suite)

const Options patient{.max_iterations = 20'000};

/// Runs trial(how, random, tally) on each restatement, `rounds` times.
template <class Trial>
void for_restatements(const std::string& title, int rounds, const Trial& trial) {
  BOOST_TEST_MESSAGE(title);
  BOOST_TEST_CONTEXT(title) {
    Tally tally;
    for (int k = 0; k < rounds * Restatement::kinds; ++k) {
      Random random(k + 1);
      Restatement how(k, random);
      trial(how, random, tally);
    }
  }
}

using Planter = Polyhedral (*)(Restatement&, Random&);

void check_polyhedral(const std::string& title, Planter plant, const auto& state,
                      const Options& options = patient, int rounds = 3) {
  for_restatements(title, rounds, [&](Restatement& how, Random& random, Tally& tally) {
    const Polyhedral planted = plant(how, random);
    const auto result = solve(std::invoke(state, planted), options);
    tally.count(how, result, planted.error_of(result.x));
  });
}

BOOST_AUTO_TEST_CASE(complementarity_problems) {
  check_polyhedral("auto", planted_complementarity, &Polyhedral::as_one_block);
  check_polyhedral("descent", planted_complementarity, &Polyhedral::as_one_block,
                   {.method = Method::descent, .max_iterations = 20'000}, 1);
}

BOOST_AUTO_TEST_CASE(transport_problems_and_portfolios) {
  for (const Planter plant : {planted_transport, planted_portfolio}) {
    check_polyhedral("two blocks", plant, &Polyhedral::as_two_blocks);
    check_polyhedral("one block", plant, &Polyhedral::as_one_block);
    check_polyhedral("program", plant, &Polyhedral::as_program);
    check_polyhedral("program, by admm", plant, &Polyhedral::as_program,
                     {.method = Method::admm, .max_iterations = 20'000}, 1);
  }
}

BOOST_AUTO_TEST_CASE(graphical_lassos) {
  for_restatements("lassos", 2, [](Restatement& how, Random& random, Tally& tally) {
    const arma::uword n = 3 + random.below(5);
    arma::mat K = arma::diagmat(uniforms(random, 1.0, 2.0, n));
    K.diag(1) = 0.3 * arma::sign(normals(random, n - 1));
    K = arma::symmatu(K);
    arma::mat penalty = 0.1 * (1.0 - arma::eye(n, n));
    const arma::mat inside = arma::symmatu(uniforms(random, -0.8, 0.8, n, n)) % (K == 0.0);
    arma::mat S = arma::inv_sympd(K) - penalty % (arma::sign(K) + inside);
    if (how.has_inactive_entries) penalty(0, n - 1) = penalty(n - 1, 0) = how.huge();
    if (!how.has_solution) {
      S.col(1).zeros();
      S.row(1).zeros();
    }

    const arma::vec deviations = arma::sqrt(how.variable_factors(n) / how.answer);
    const arma::mat scale = deviations * deviations.t();
    const arma::uword size = n * (n + 1) / 2;
    const arma::vec rows = how.row_factors(size);
    const Result result = solve(
        {{size,
          Operator::negative_log_det(how.objective, pack_symmetric(how.objective * scale % S))},
         {size, Operator::l1(pack_symmetric(how.objective * scale % penalty))},
         LinearMap::diagonal(rows),
         LinearMap::diagonal(-rows),
         arma::zeros(size)},
        {.max_iterations = how.has_solution ? 20'000 : 2000});
    tally.count(how, result,
                std::max(difference(unpack_symmetric(result.x) % scale, K),
                         difference(unpack_symmetric(result.y) % scale, K)));
  });
}

/// min c' x with sum x_k F_k - F_0 positive semidefinite, and x at most `cap`.
struct PlantedSemidefinite {
  static constexpr arma::uword n = 6;
  static constexpr arma::uword m = 6;

  PlantedSemidefinite(Restatement& how, Random& random) : x(normals(random, m)), c(m) {
    const arma::mat basis = arma::orth(normals(random, n, n));
    const auto with_spectrum = [&](const arma::vec& values) -> arma::mat {
      return basis * arma::diagmat(values) * basis.t();
    };
    const arma::mat Y = with_spectrum({1, 2, 1.5, 0, 0, 0});
    const arma::mat proof = with_spectrum({1, 1, 2, 2, 1, 1});
    F.emplace_back(how.has_solution ? arma::mat(-with_spectrum({0, 0, 0, 1, 2, 1})) : proof);
    for (arma::uword k = 0; k < m; ++k) {
      arma::mat& matrix = F.emplace_back(arma::symmatu(normals(random, n, n)));
      if (!how.has_solution) matrix -= arma::dot(matrix, proof) / arma::dot(proof, proof) * proof;
      F[0] += x[k] * matrix;
      c[k] = arma::dot(matrix, Y);
    }
    cap = arma::abs(x) + (how.has_inactive_entries ? how.huge() : 3.0);

    unit = how.answer * how.variable_factors(m);
    const arma::vec rows = arma::sqrt(how.answer * how.row_factors(n));
    for (arma::uword k = 0; k <= m; ++k) F[k] %= rows * rows.t() / (k == 0 ? 1.0 : unit[k - 1]);
    c %= how.objective * how.answer / unit;
    cap %= unit;
  }

  [[nodiscard]] SemidefiniteProgram as_program() const {
    SemidefiniteProgram program{.c = c, .blocks = {{n}, {m, true}}};
    for (arma::uword k = 0; k <= m; ++k) {
      for (arma::uword j = 0; j < n; ++j) {
        for (arma::uword i = 0; i <= j; ++i) program.entries.push_back({k, 0, i, j, F[k](i, j)});
      }
      if (k == m) continue;
      program.entries.push_back({k + 1, 1, k, k, -1.0});
      program.entries.push_back({0, 1, k, k, -cap[k]});
    }
    return program;
  }

  [[nodiscard]] Problem as_two_blocks() const {
    arma::mat A(n * (n + 1) / 2, m);
    for (arma::uword k = 0; k < m; ++k) A.col(k) = pack_symmetric(F[k + 1]);
    return {{m, Operator::affine(0.0, c), Set::box(-inf, cap)},
            {A.n_rows, {}, Set::psd_cone()},
            A,
            -1.0,
            pack_symmetric(F[0])};
  }

  arma::vec x;
  arma::vec c;
  std::vector<arma::mat> F;
  arma::vec cap;
  arma::vec unit;
};

BOOST_AUTO_TEST_CASE(semidefinite_programs) {
  const auto check = [](const std::string& title, int rounds, const auto& state) {
    for_restatements(title, rounds, [&](Restatement& how, Random& random, Tally& tally) {
      const PlantedSemidefinite planted(how, random);
      const auto result = solve(std::invoke(state, planted), patient);
      tally.count(how, result, difference(result.x / planted.unit, planted.x));
    });
  };
  check("program", 3, &PlantedSemidefinite::as_program);
  check("two blocks", 1, &PlantedSemidefinite::as_two_blocks);
}

BOOST_AUTO_TEST_CASE(cone_programs) {
  for (const bool has_matrices : {false, true}) {
    for (const bool is_quadratic : {false, true}) {
      const std::string title = std::string(is_quadratic ? "quadratic" : "linear") +
                                (has_matrices ? ", with matrices" : "");
      for_restatements(title, 3, [&](Restatement& how, Random& random, Tally& tally) {
        const PlantedCones planted(how, random, is_quadratic, has_matrices, random.below(2) == 0);
        const ConeResult result = solve(planted.program, patient);
        tally.count(how, result, planted.error_of(result));
      });
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
