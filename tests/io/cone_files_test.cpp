#include <fmt/core.h>

#include "io/conic_mps.hpp"
#include "support/memory.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(cone_files_suite)

using enum Cone::Kind;
using Cones = std::vector<std::pair<Cone::Kind, arma::uword>>;

ConeProgram read_text(const std::string& name, const std::string& text,
                      std::vector<std::string>* warnings = nullptr) {
  const Scratch scratch;
  return read_cone_program(scratch.write(name, text), warnings);
}

bool has_cones(const ConeProgram& program, const Cones& expected) {
  Cones found;
  for (const Cone& cone : program.cones) found.emplace_back(cone.kind, cone.size);
  return found == expected;
}

bool equals(const arma::vec& left, const arma::vec& right) {
  return std::ranges::equal(left, right);
}

arma::vec entries_at(const ConeProgram& program, const arma::vec& x) {
  return program.G * x + program.h;
}

const std::string cbf_start = "VER\n3\nOBJSENSE\nMIN\n";

BOOST_AUTO_TEST_CASE(cbf_domains_become_bounds_rows_and_cones) {
  const std::string text =
      "# a comment\n\nVER\n1\n\nOBJSENSE\nMAX\n\nVAR\n6 5\nF 1\nL+ 1\nL- 1\nL= 1\nQ 2\n\n"
      "CON\n7 5\nL- 1\nQR 3\nL= 1\nF 1\nL+ 1\n\nOBJACOORD\n1\n5 -2.5\n\nOBJBCOORD\n7\n\n"
      "ACOORD\n4\n6 0 4\n0 1 2\n3 2 3\n4 5 +1e1\n\nBCOORD\n4\n0 -1\n1 5\n4 2\n6 3\n";
  for (const std::string name : {"p.cbf", "p.CBF.gz", "no extension"}) {
    const ConeProgram program = read_text(name, text);
    const QuadraticProgram& linear = program.quadratic;
    BOOST_TEST((linear.maximise && linear.constant == 7.0));
    BOOST_TEST(equals(linear.q, {0, 0, 0, 0, 0, -2.5}));
    BOOST_TEST(equals(linear.lower, {-inf, 0, -inf, 0, -inf, -inf}));
    BOOST_TEST(equals(linear.upper, {inf, inf, 0, 0, inf, inf}));
    BOOST_TEST(equals(linear.l, {-inf, -2, -inf, -3}));
    BOOST_TEST(equals(linear.u, {1, -2, inf, inf}));
    const arma::vec x{1, 2, 3, 4, 5, 6};
    BOOST_TEST(equals(linear.A * x, {4, 60, 0, 4}));
    BOOST_TEST(has_cones(program, {{second_order, 2}, {rotated, 3}}));
    BOOST_TEST(equals(entries_at(program, x), {5, 6, 5, 0, 9}));
  }
}

BOOST_AUTO_TEST_CASE(cbf_matrices_are_packed_and_their_entries_mirrored) {
  const ConeProgram program =
      read_text("p.cbf", cbf_start +
                             "PSDVAR\n2\n1\n3\nVAR\n1 1\nF 1\nPSDCON\n1\n2\nCON\n1 1\nL= 1\n"
                             "OBJFCOORD\n2\n1 2 0 5\n0 0 0 2\nFCOORD\n2\n0 1 1 2 3\n0 1 1 1 1\n"
                             "HCOORD\n2\n0 0 1 0 2\n0 0 1 1 1\nDCOORD\n2\n0 0 0 4\n0 0 1 1\n");
  const arma::mat X{{1, 2, 3}, {2, 4, 5}, {3, 5, 6}};
  const arma::vec x = arma::join_cols(arma::vec{10, 7}, pack_symmetric(X));
  BOOST_TEST(std::abs(arma::dot(program.quadratic.q, x) - (2 * 5 * 3 + 2 * 7)) < 1e-13);
  BOOST_TEST(difference(program.quadratic.A * x, arma::vec{2 * 3 * 5 + 4}) < 1e-13);
  BOOST_TEST(has_cones(program, {{semidefinite, 1}, {semidefinite, 6}, {semidefinite, 3}}));
  const arma::vec expected = arma::join_cols(x.tail(7), pack_symmetric({{4, 21}, {21, 10}}));
  BOOST_TEST(difference(entries_at(program, x), expected) < 1e-13);
}

BOOST_AUTO_TEST_CASE(cbf_4_has_norms_and_packed_matrices) {
  const ConeProgram program =
      read_text("p.cbf", "VER\n4\nOBJSENSE\nMIN\nVAR\n9 3\nINFNORM 3\nONENORM 3\nSVECPSD 3\n");
  const std::pair<Cone::Kind, arma::uword> pair{second_order, 2};
  BOOST_TEST(has_cones(program, {pair, pair, {second_order, 1}, pair, pair, {semidefinite, 3}}));
  BOOST_TEST(equals(entries_at(program, {1, 2, 3, 40, 5, 6, 7, 8, 9, 10, 11}),
                    {1, 2, 1, 3, 19, 10, 5, 11, 6, 7, 8, 9}));
}

BOOST_AUTO_TEST_CASE(a_cbf_sequence_gives_its_first_problem_and_a_warning) {
  std::vector<std::string> warnings;
  const ConeProgram program = read_text(
      "p.cbf", cbf_start + "VAR\n1 1\nF 1\nINT\n0\nOBJACOORD\n1\n0 2\nCHANGE\nOBJACOORD\n1\n0 3\n",
      &warnings);
  BOOST_TEST(equals(program.quadratic.q, {2}));
  BOOST_TEST(mentions(warnings.at(0), {"line 13", "CHANGE"}));
}

BOOST_AUTO_TEST_CASE(cbf_refusals_name_the_line_and_the_cause) {
  const std::string two = "VAR\n2 1\nF 2\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {two + "INT\n1\n0\n", "line 9: integer variables (INT)"},
      {"VAR\n3 1\nEXP* 3\n", "line 7: exponential cones (EXP*)"},
      {"POWCONES\n1 2\n2\n1\n1\n", "line 6: power cones (POWCONES)"},
      {"VAR\n3 1\n@0:POW* 3\n", "power cones"},
      {"VAR\n3 1\nK 3\n", "the cone is \"K\""},
      {"VAR\n1 1\nQR 1\n", "at least 2"},
      {"VAR\n2 1\nSVECPSD 2\n", "n(n+1)/2"},
      {"VAR\n3 1\nF 2\n", "declares 3 variables"},
      {"VAR\n3000000000 1\nF 3000000000\n", "line 6: VAR makes 3000000000"},
      {"PSDVAR\n1\n4294967296\n", "the limit is"},
      {two + "OBJACOORD\n1\n2 1\n", "line 10: OBJACOORD names variable 2, but there are 2"},
      {two + "OBJACOORD\n1\n0 nan\n", "not a finite number"},
      {two + "OBJACOORD\n99999999999\n0 1\n", "ends inside OBJACOORD"},
      {two + "OBJACOORD\n2\n0 1\nOBJBCOORD\n1\n", "line 11: OBJACOORD needs a line"},
      {two + "OBJACOORD\n1\n0 1\n1 1\n", "more lines than it declares"},
      {two + "OBJACOORD\n0\nCON\n1 1\nF 1\n", "declared first"},
      {two + two, "VAR appears twice"},
      {two + "QCOORD\n", "not a keyword"},
      {"PSDVAR\n1\n2\nOBJFCOORD\n2\n0 1 0 1\n0 0 1 1\n",
       "line 11: this coefficient was given on line 10"},
      {"", "no variables"}};
  for (const auto& c : cases)
    BOOST_TEST(rejects([&] { read_text("p.cbf", cbf_start + c.first); }, {"p.cbf", c.second}));
  if (detail::memory_limit_bytes() < 4e11) {
    BOOST_TEST(rejects([&] { read_text("p.cbf", cbf_start + "PSDVAR\n1\n65000\n"); },
                       {"line 7", "GB of memory"}));
  }
  BOOST_TEST(rejects([&] { read_text("p.cbf", "VER\n5\n"); }, {"version is 5"}));
  BOOST_TEST(rejects([&] { read_text("p.cbf", "VER\n1\n" + two); }, {"no OBJSENSE"}));
  BOOST_TEST(rejects([&] { read_text("p.cbf", two); }, {"starts with the keyword VER"}));
}

/// An MPS file with one row, a'x + x'Qx against b, and then `rest`.
std::string with_row(char type, const arma::vec& a, const arma::sp_mat& Q, double b,
                     const std::string& rest = "") {
  std::string text = fmt::format("ROWS\n N cost\n {} risk\nCOLUMNS\n", type);
  for (arma::uword j = 0; j < a.n_elem; ++j) text += fmt::format(" x{} risk {}\n", j, a[j]);
  text += fmt::format("RHS\n set risk {}\nQCMATRIX risk\n", b);
  for (auto entry = Q.begin(); entry != Q.end(); ++entry)
    text += fmt::format(" x{} x{} {}\n", entry.row(), entry.col(), static_cast<double>(*entry));
  return text + rest + "ENDATA\n";
}

/// t^2 - |w|^2 or 2 u v - |w|^2, of a program with one cone.
double slack_at(const ConeProgram& program, const arma::vec& x) {
  const arma::vec e = entries_at(program, x);
  const double head = program.cones.at(0).kind == rotated ? e[0] + e[1] : std::sqrt(2.0) * e[0];
  return head * head - arma::dot(e, e);
}

BOOST_AUTO_TEST_CASE(a_convex_row_has_the_slack_of_its_cone_in_any_units) {
  Random random(1);
  constexpr arma::uword n = 60;
  const arma::sp_mat differences(arma::mat(arma::diff(arma::eye(n, n))));
  arma::mat blocks(n, n, arma::fill::zeros);
  blocks.submat(0, 0, 1, 2) = normals(random, 2, 3);
  blocks(2, 7) = 3.0;
  const std::vector<arma::sp_mat> factors{arma::sp_mat(normals(random, 2 * n, n)),
                                          arma::sp_mat(normals(random, 3, n)), differences,
                                          arma::sp_mat(blocks)};
  const arma::vec units = arma::exp10(uniforms(random, -8, 8, n));
  for (const arma::sp_mat& B : factors) {
    const arma::sp_mat F = B * arma::sp_mat(arma::mat(arma::diagmat(units)));
    const arma::sp_mat Q = F.t() * F;
    for (const double sign : {1.0, -1.0}) {
      for (const double linear : {0.0, 1.0}) {
        const arma::vec a = linear * normals(random, n) % units;
        const ConeProgram program =
            read_text("p.mps", with_row(sign > 0 ? 'L' : 'G', sign * a, sign * Q, sign * 3.0));
        BOOST_TEST((program.cones.at(0).kind == (linear > 0 ? rotated : second_order)));
        BOOST_TEST((program.quadratic.A.n_nonzero == 0U && equals(program.quadratic.u, {inf})));
        const arma::vec x = normals(random, n) / units;
        const double curved = arma::dot(x, Q * x);
        BOOST_TEST(std::abs(slack_at(program, x) - (3.0 - arma::dot(a, x) - curved)) <
                   1e-10 * curved);
      }
    }
  }
  const arma::vec none(n, arma::fill::zeros);
  const auto form_of = [&](const arma::sp_mat& B) {
    return read_text("p.mps", with_row('L', none, B.t() * B, 1.0));
  };
  BOOST_TEST(form_of(factors[1]).G.n_rows == 1U + 3U);
  BOOST_TEST(form_of(differences).G.n_nonzero < 2 * n);
}

BOOST_AUTO_TEST_CASE(the_constant_of_a_rotated_cone_follows_the_units) {
  // x^2 + y^2 <= t and x + y = 2, with the row times r and each variable times k.
  const auto constant = [](double r, double k) {
    return read_text("p.mps",
                     fmt::format("ROWS\n N c\n L risk\n E sum\nCOLUMNS\n x sum {1}\n y sum {1}\n"
                                 " t risk -{0}\nRHS\n sum 2\nBOUNDS\n UP b x 1e15\nQCMATRIX risk\n"
                                 " x x {2}\n y y {2}\nENDATA\n",
                                 r * k, k, r * k * k))
        .h.at(1);
  };
  const double plain = constant(1.0, 1.0);
  BOOST_TEST((plain > 0.5 && plain < 2.0));  // u = v = 1 at x = y = 1
  BOOST_TEST(std::abs(constant(1e-8, 1e5) / plain - 1e-4) < 1e-15);
}

BOOST_AUTO_TEST_CASE(second_order_forms_need_signed_variables) {
  const arma::vec none(3, arma::fill::zeros);
  const arma::sp_mat norm(arma::mat{{2, 0, 0}, {0, -9, 0}, {0, 0, 5}});
  const arma::sp_mat product(arma::mat{{2, 0, 0}, {0, 0, -3}, {0, -3, 0}});
  const ConeProgram cone = read_text("p.mps", with_row('L', none, norm, 0.0));
  BOOST_TEST(has_cones(cone, {{second_order, 3}}));
  BOOST_TEST(std::abs(slack_at(cone, {1, 2, 3}) - (36 - 2 - 45)) < 1e-12);
  const ConeProgram turned = read_text("p.mps", with_row('G', none, -product, 4.0));
  BOOST_TEST(has_cones(turned, {{rotated, 4}}));
  BOOST_TEST(std::abs(slack_at(turned, {1, 2, 3}) - (36 - 2 - 4)) < 1e-12);
  const ConeProgram below =
      read_text("p.mps", with_row('L', none, norm, 0.0, "BOUNDS\n UP b x1 -1\n"));
  BOOST_TEST(entries_at(below, {0, -2, 0})[0] == 6.0);
  for (const arma::sp_mat& Q : {norm, product}) {
    BOOST_TEST(
        rejects([&] { read_text("p.mps", with_row('L', none, Q, 0.0, "BOUNDS\n FR b x1\n")); },
                {"\"risk\"", "\"x1\" may take either sign"}));
    BOOST_TEST(rejects([&] { read_text("p.mps", with_row('L', none, Q, 1.0)); }, {"not convex"}));
  }
}

BOOST_AUTO_TEST_CASE(mosek_sections_have_a_half_and_list_members) {
  const std::string start = "ROWS\n N c\n L r\nCOLUMNS\n x c 1\n y c 1\n z c 1\nRHS\n r 9\n";
  const ConeProgram half = read_text("p.mps", start + "QSECTION r\n x x 4 y 1\n y y 2\nENDATA\n");
  BOOST_TEST(std::abs(slack_at(half, {1, 2, 0}) - (9 - 2 - 2 - 4)) < 1e-12);
  const ConeProgram listed =
      read_text("p.mps", start + "CSECTION k 0.0 RQUAD\n z\n x\n y\nCSECTION l QUAD\n y\nENDATA\n");
  BOOST_TEST(has_cones(listed, {{rotated, 3}, {second_order, 1}}));
  BOOST_TEST(equals(entries_at(listed, {1, 2, 3}), {3, 1, 2, 2}));
}

BOOST_AUTO_TEST_CASE(quadratic_refusals_name_the_row_and_the_cause) {
  const arma::vec a{1, 0};
  const arma::sp_mat one = arma::speye(2, 2);
  const std::vector<std::pair<std::string, std::string>> cases{
      {with_row('E', a, one, 1), "line 9: the quadratic row \"risk\": it is an equality"},
      {with_row('L', a, one, 1, "RANGES\n s risk 2\n"), "both sides"},
      {with_row('G', a, one, 1), "not negative semidefinite"},
      {with_row('L', a, arma::sp_mat(arma::mat{{1e12, 1.01}, {1.01, 1e-12}}), 1), "not convex"},
      {with_row('L', a, arma::sp_mat(arma::mat{{1e12, 0}, {0, -1e-12}}), 1), "not convex"},
      {with_row('L', a, arma::sp_mat(arma::mat{{1, 1}, {0, 1}}), 1), "\"risk\" is not symmetric"},
      {with_row('L', a, one, 1, "QCMATRIX risk\n"), "already"},
      {with_row('L', a, one, 1, "QCMATRIX cost\n"), "must name a constraint"},
      {with_row('L', a, one, 1, "QCMATRIX other\n"), "\"other\" is not declared"},
      {with_row('L', a, one, 1, "CSECTION k 0 PEXP\n"), "exponential cones"},
      {with_row('L', a, one, 1, "CSECTION k 0 RQUAD\n x0\n"), "at least 2"}};
  for (const auto& c : cases)
    BOOST_TEST(rejects([&] { read_text("p.mps", c.first); }, {"p.mps", c.second}));

  arma::sp_mat chain = arma::speye(60, 60);
  chain.diag(1).fill(0.51);
  chain.diag(-1).fill(0.51);
  BOOST_TEST(rejects([&] { read_text("p.mps", with_row('L', arma::zeros(60), chain, 1)); },
                     {"not convex"}));
}

/// On the cone's surface s is a multiple of the normal, and then y times the gradient is -G's.
BOOST_AUTO_TEST_CASE(a_stated_multiplier_gives_the_force_of_its_cone) {
  struct Case {
    arma::vec a;
    arma::mat Q;
    double b;  // all are met exactly at x
  };
  const arma::vec x{1, 2, 3};
  const std::vector<Case> cases{{{0, 0, 0}, {{2, 1, 0}, {1, 1, 0}, {0, 0, 0}}, 10},
                                {{1, 0, -1}, {{2, 1, 0}, {1, 1, 0}, {0, 0, 0}}, 8},
                                {{0, 0, 0}, {{10, 0, 0}, {0, 2, 0}, {0, 0, -2}}, 0},
                                {{0, 0, 0}, {{24, 0, 0}, {0, 0, -2}, {0, -2, 0}}, 0}};
  for (const auto& [a, Q, b] : cases) {
    for (const double sign : {1.0, -1.0}) {
      const std::string text =
          with_row(sign > 0 ? 'L' : 'G', sign * a, arma::sp_mat(sign * Q), sign * b);
      detail::InputFile file("p.mps", text);
      std::vector<std::string> warnings;
      const auto [program, rows] = detail::to_conic_mps(detail::read_mps_file(file, warnings));
      arma::vec s = -0.7 * entries_at(program, x);
      const bool is_rotated = program.cones.at(0).kind == rotated;
      s.head(is_rotated ? 2 : 1) *= -1.0;
      if (is_rotated) std::swap(s[0], s[1]);
      const arma::vec y = detail::stated_multipliers(program, rows, {x, {0.0}, {}, s});
      BOOST_TEST(difference(y.at(0) * sign * (a + 2 * Q * x), -program.G.t() * s) < 1e-12);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
