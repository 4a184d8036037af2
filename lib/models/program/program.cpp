#include "models/program/program.hpp"

#include "linalg/definiteness.hpp"
#include "linalg/sparse_assembly.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "methods/bound_problem.hpp"
#include "sets/second_order_cone.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

constexpr double no_bound = 1e20;

Matrix checked_hessian(const QuadraticProgram& given) {
  const std::size_t n = given.q.n_elem;
  if (given.P.n_rows == 0 && given.P.n_cols == 0) return {0.0, n, n};
  const Matrix entries = Matrix::checked(given.P, n, n, "P");
  bool has_upper = false;
  bool has_lower = false;
  entries.for_each([&](std::size_t i, std::size_t j, double) {
    has_upper = has_upper || i < j;
    has_lower = has_lower || i > j;
  });
  const double sign = given.maximise ? -1.0 : 1.0;
  SparseAssembly whole;
  whole.reserve(2 * entries.entry_count());
  entries.for_each([&](std::size_t i, std::size_t j, double value) {
    whole.add(i, j, sign * value);
    if (i != j && has_upper != has_lower) whole.add(j, i, sign * value);
  });
  Matrix P = whole.to_matrix(n, n);
  const SymmetricPart part = inspect_symmetric_part(P);
  if (!part.is_whole_matrix)
    reject(in_field("P"), "it is neither symmetric nor one triangle of a symmetric matrix");
  if (is_monotone(P, part) == false) {
    reject(in_field("P"), "the objective is not {}: its quadratic part has a clearly {} eigenvalue",
           given.maximise ? "concave, so maximising it is not convex" : "convex",
           given.maximise ? "positive" : "negative");
  }
  return P;
}

/// The pair of bounds on the rows or on the columns.
std::pair<arma::vec, arma::vec> checked_bounds(const arma::vec& lower, const arma::vec& upper,
                                               std::size_t count, bool of_rows,
                                               const std::vector<std::string>& names) {
  const char* kind = of_rows ? "row" : "column";
  if (!names.empty() && names.size() != count) {
    reject(in_field(of_rows ? "row_names" : "column_names"), "there are {}, but {} are needed",
           names.size(), count);
  }
  const auto side = [&](const arma::vec& given, const char* name, double none) {
    arma::vec bound = Place{{0, count}, ""}.expand(given.empty() ? Values(none) : Values(given),
                                                   name, Allowed::finite_or_infinite);
    bound.transform(
        [](double v) { return std::abs(v) >= no_bound ? std::copysign(infinity, v) : v; });
    return bound;
  };
  const arma::vec low = side(lower, of_rows ? "l" : "lower", -infinity);
  const arma::vec high = side(upper, of_rows ? "u" : "upper", infinity);
  for (std::size_t i = 0; i < count; ++i) {
    if (low[i] <= high[i] && low[i] < infinity && high[i] > -infinity) continue;
    const std::string reason =
        fmt::format("{} {}: no value lies between its lower bound {} and its upper bound {}", kind,
                    names.empty() ? std::to_string(i + 1) : names[i], low[i], high[i]);
    throw InputError(reason, {.reason = reason, .field = of_rows ? "l" : "lower"});
  }
  return {low, high};
}

std::vector<PlacedCone> checked_cones(const ConeRows& rows, std::size_t first) {
  double total = 0.0;
  std::vector<PlacedCone> placed;
  for (const Cone& cone : rows.cones) {
    const auto field = [&] { return in_field(fmt::format("cones[{}]", placed.size())); };
    const std::size_t least = cone.kind == Cone::Kind::rotated ? 2 : 1;
    if (cone.size < least)
      reject(field(), "its size is {}; it must be at least {}", cone.size, least);
    if ((total += static_cast<double>(cone.size)) > static_cast<double>(rows.G.n_rows)) continue;
    if (cone.kind == Cone::Kind::semidefinite) {
      const std::size_t order = Place{{0, cone.size}, field().field}.matrix_order();
      require_eigen_order(order);
    }
    placed.push_back({{first, cone.size}, cone.size == 1 ? Cone::Kind::second_order : cone.kind});
    first += cone.size;
  }
  if (total != static_cast<double>(rows.G.n_rows)) {
    reject(in_field("cones"), "their sizes add up to {}, but G has {} rows", total, rows.G.n_rows);
  }
  return placed;
}

Matrix checked_rows(const arma::sp_mat& A, const arma::sp_mat& G, std::size_t n) {
  const auto checked = [=](const arma::sp_mat& given, const char* name) {
    return given.n_rows == 0 ? Matrix(0.0, 0, n) : Matrix::checked(given, given.n_rows, n, name);
  };
  if (G.n_rows == 0) return checked(A, "A");
  SparseAssembly entries;
  entries.reserve(A.n_nonzero + G.n_nonzero);
  entries.add(checked(A, "A"), 0, 0);
  entries.add(checked(G, "G"), A.n_rows, 0);
  return entries.to_matrix(A.n_rows + G.n_rows, n);
}

/// Modelling tools write w^2 <= t as (t + 1, t - 1, 2 w). For a large t, the 1 is then lost in the
/// cone's arithmetic, and no unit suits all its entries. A rotated cone has neither fault.
void turn_hyperbolic_cones(Program& program) {
  ConicForm& form = program.form;
  const std::shared_ptr<const SparseRows> rows = form.A.to_rows();
  const auto size = [](double value) { return std::abs(value); };
  std::vector<std::int8_t> role(form.A.rows());  // 1 for the first row of a pair, -1 for the second
  for (PlacedCone& cone : form.cones) {
    const std::size_t i = cone.offset - form.variables();
    if (cone.kind != Cone::Kind::second_order || cone.size < 3 || rows->columns_of(i).empty() ||
        !std::ranges::equal(rows->columns_of(i), rows->columns_of(i + 1)) ||
        !std::ranges::equal(rows->values_of(i), rows->values_of(i + 1), {}, size, size)) {
      continue;
    }
    cone.kind = Cone::Kind::rotated;
    program.turned.push_back(cone.offset);
    role[i] = 1;
    role[i + 1] = -1;
  }
  if (program.turned.empty()) return;
  SparseAssembly entries;
  rows->for_each([&](std::size_t i, std::size_t j, double value) {
    if (role[i] == 0) return entries.add(i, j, value);
    const std::size_t first = role[i] > 0 ? i : i - 1;
    entries.add(first, j, value / std::numbers::sqrt2);
    entries.add(first + 1, j, role[i] * value / std::numbers::sqrt2);
  });
  form.A = entries.to_matrix(form.A.rows(), form.variables());
}

/// Between the cones as given and as held, for a vector with an entry for each row of C.
arma::vec turned(const Program& program, arma::vec entries) {
  for (const std::size_t k : program.turned) turn(entries[k], entries[k + 1]);
  return entries;
}

void set_vectors(const QuadraticProgram& given, const ConeRows& rows, std::size_t n,
                 Program& program) {
  const Place place{{0, n}, ""};
  place.check(given.constant, "constant", Allowed::finite);
  const auto [l, u] = checked_bounds(given.l, given.u, given.A.n_rows, true, given.row_names);
  const auto [lower, upper] =
      checked_bounds(given.lower, given.upper, n, false, given.column_names);
  const arma::vec h = place.expand(rows.h.empty() ? Values(0.0) : Values(rows.h), "h",
                                   Allowed::finite, rows.G.n_rows);
  program.constant = program.sign * given.constant;
  program.form.q = program.sign * place.expand(given.q, "q");
  program.form.lower = turned(program, arma::join_cols(lower, l, 0.0 - h));
  program.form.upper = arma::join_cols(upper, u, arma::vec(h.n_elem, arma::fill::value(infinity)));
}

}  // namespace

double Program::objective(const arma::vec& x) const {
  arma::vec curvature(x.n_elem);
  form.P.apply(x, curvature);
  return 0.5 * dot(x, curvature) + dot(form.q, x) + constant;
}

Program make_program(const QuadraticProgram& given, const ConeRows& rows) {
  const std::size_t n = given.q.n_elem;
  if (n == 0) reject(in_field("q"), "it is empty; it needs an entry for each variable");
  require_memory(1e3 * static_cast<double>(n + given.A.n_rows + rows.G.n_rows), "the program");
  Program program{.form = {}, .sign = given.maximise ? -1.0 : 1.0};
  set_vectors(given, rows, n, program);
  program.form.cones = checked_cones(rows, n + given.A.n_rows);
  program.form.P = checked_hessian(given);
  program.form.A = checked_rows(given.A, rows.G, n);
  if (!rows.cones.empty()) turn_hyperbolic_cones(program);
  program.form.lower = turned(program, std::move(program.form.lower));
  return program;
}

Program with_new_vectors(const Program& earlier, const QuadraticProgram& given,
                         const ConeRows& rows) {
  Program program = earlier;
  set_vectors(given, rows, earlier.form.variables(), program);
  return program;
}

FormPoint checked_start(const Program& program, const ConePoint& start) {
  const ConicForm& form = program.form;
  const std::size_t n = form.variables();
  const Range cones = form.cone_rows();
  const arma::vec y =
      arma::join_cols(start_vector(start.z, n, "z"), start_vector(start.y, cones.offset - n, "y"),
                      -start_vector(start.s, cones.size, "s"));
  return {start_vector(start.x, n, "x"), turned(program, program.sign * y)};
}

ConePoint user_point(const Program& program, const FormPoint& point, double sign) {
  if (point.y.empty()) return {point.x};
  const std::size_t n = program.form.variables();
  const Range cones = program.form.cone_rows();
  const arma::vec y = turned(program, sign * point.y);
  return {point.x, to_vector(View(y).subspan(n, cones.offset - n)), y.head(n),
          0.0 - y.tail(cones.size)};
}

}  // namespace svip::detail
