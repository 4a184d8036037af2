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
    reject("P: it is neither symmetric nor one triangle of a symmetric matrix");
  if (is_monotone(P, part) == false) {
    reject("P: the objective is not {}: its quadratic part has a clearly {} eigenvalue",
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
    reject("{}_names: there are {}, but {} are needed", kind, names.size(), count);
  }
  const auto side = [&](const arma::vec& given, const char* name, double none) {
    arma::vec bound = Place{{0, count}, "program"}.expand(
        given.empty() ? Values(none) : Values(given), name, Allowed::finite_or_infinite);
    bound.transform(
        [](double v) { return std::abs(v) >= no_bound ? std::copysign(infinity, v) : v; });
    return bound;
  };
  const arma::vec low = side(lower, of_rows ? "l" : "lower", -infinity);
  const arma::vec high = side(upper, of_rows ? "u" : "upper", infinity);
  for (std::size_t i = 0; i < count; ++i) {
    if (low[i] <= high[i] && low[i] < infinity && high[i] > -infinity) continue;
    reject("{} {}: no value lies between its lower bound {} and its upper bound {}", kind,
           names.empty() ? std::to_string(i + 1) : names[i], low[i], high[i]);
  }
  return {low, high};
}

Matrix scaled_matrix(const Matrix& matrix, const arma::vec& left, const arma::vec& right) {
  SparseAssembly entries;
  matrix.for_each(
      [&](std::size_t i, std::size_t j, double v) { entries.add(i, j, left[i] * v * right[j]); });
  return entries.to_matrix(matrix.rows(), matrix.columns());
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
  if (n == 0) reject("q: it is empty; it needs an entry for each variable");
  const std::size_t m = given.A.n_rows;
  require_memory(1e3 * static_cast<double>(n + m), "the program");
  const Place place{{0, n}, "program"};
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

ScaledProgram::ScaledProgram(const Program& program)
    : column_scale(program.variables(), arma::fill::ones) {
  constexpr int ruiz_passes = 10;
  arma::vec row_scale(program.rows(), arma::fill::ones);
  for (int pass = 0; pass < ruiz_passes; ++pass) {
    arma::vec row_size(row_scale.n_elem, arma::fill::zeros);
    arma::vec column_size(column_scale.n_elem, arma::fill::zeros);
    program.P.for_each([&](std::size_t i, std::size_t j, double v) {
      column_size[j] = std::max(column_size[j], std::abs(v) * column_scale[i] * column_scale[j]);
    });
    program.A.for_each([&](std::size_t i, std::size_t j, double v) {
      const double size = std::abs(v) * row_scale[i] * column_scale[j];
      row_size[i] = std::max(row_size[i], size);
      column_size[j] = std::max(column_size[j], size);
    });
    row_scale /= arma::sqrt(row_size.replace(0.0, 1.0));
    column_scale /= arma::sqrt(column_size.replace(0.0, 1.0));
  }
  constraint_scale = arma::join_cols(row_scale, 1.0 / column_scale);
  q = column_scale % program.q;
  double size = max_norm(q);
  program.P.for_each([&](std::size_t i, std::size_t j, double v) {
    size = std::max(size, std::abs(v) * column_scale[i] * column_scale[j]);
  });
  cost_scale = size > 0.0 ? 1.0 / size : 1.0;
  q *= cost_scale;
  P = scaled_matrix(program.P, cost_scale * column_scale, column_scale);
  A = scaled_matrix(program.A, row_scale, column_scale);
  lower = constraint_scale % program.lower;
  upper = constraint_scale % program.upper;
}

Iterate ScaledProgram::unscaled(const arma::vec& x, const arma::vec& y) const {
  return {column_scale % x, constraint_scale % y / cost_scale};
}

}  // namespace svip::detail::quadratic
