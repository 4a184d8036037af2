#include "models/quadratic/program.hpp"

#include "linalg/definiteness.hpp"
#include "linalg/sparse_assembly.hpp"
#include "sets/place.hpp"
#include "support/memory.hpp"

namespace svip::detail::quadratic {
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

}  // namespace

void Program::constrain(View x, Span out) const {
  A.apply(x, out.first(rows()));
  assign(out.last(variables()), x);
}

void Program::pull(View y, Span out) const {
  A.apply_transpose(y.first(rows()), out);
  add_scaled(out, 1.0, y.last(variables()));
}

Program make_program(const QuadraticProgram& given) {
  const std::size_t n = given.q.n_elem;
  if (n == 0) reject(in_field("q"), "it is empty; it needs an entry for each variable");
  const std::size_t m = given.A.n_rows;
  require_memory(1e3 * static_cast<double>(n + m), "the program");
  const Place place{{0, n}, ""};
  place.check(given.constant, "constant", Allowed::finite);
  const double sign = given.maximise ? -1.0 : 1.0;
  const auto [l, u] = checked_bounds(given.l, given.u, m, true, given.row_names);
  const auto [lower, upper] =
      checked_bounds(given.lower, given.upper, n, false, given.column_names);
  return {.P = checked_hessian(given),
          .q = sign * place.expand(given.q, "q"),
          .constant = sign * given.constant,
          .A = m == 0 ? Matrix(0.0, 0, n) : Matrix::checked(given.A, m, n, "A"),
          .lower = arma::join_cols(l, lower),
          .upper = arma::join_cols(u, upper)};
}

}  // namespace svip::detail::quadratic
