// The variables are x, minus the multipliers of the rows if there is a balance, and the violations.
#include "methods/newton/least_violation.hpp"

#include "linalg/sparse_assembly.hpp"

namespace svip::detail {

LeastViolation::LeastViolation(const ConicForm& original, const Units& units, Of conditions)
    : original_(original) {
  const bool constrains = conditions != Of::balance;
  const bool balances = conditions != Of::constraints;
  const std::size_t n = original.variables();
  const Range cones = original.cone_rows();
  linear_rows_ = {0, constrains ? cones.offset - n : 0};
  balance_rows_ = {linear_rows_.end(), balances ? n : 0};
  cone_rows_ = {balance_rows_.end(), constrains ? cones.size : 0};
  const Range dual_cone_rows{cone_rows_.end(), balances ? cones.size : 0};
  const std::size_t rows = dual_cone_rows.end();
  const auto row_of = [&](std::size_t k) {
    return k < cones.offset ? k - n : cone_rows_.offset + k - cones.offset;
  };

  SparseAssembly entries;
  std::size_t columns = balances ? original.size() : n;
  arma::vec lower(columns, arma::fill::value(-infinity));
  arma::vec upper(columns, arma::fill::value(infinity));
  arma::vec row_lower(rows, arma::fill::zeros);
  arma::vec row_upper(rows, arma::fill::value(infinity));
  const auto add_row = [&](std::size_t row, double low, double high, double unit) {
    if ((row_lower[row] = low) > -infinity) entries.add(row, columns++, unit);
    if ((row_upper[row] = high) < infinity) entries.add(row, columns++, -unit);
  };
  if (constrains) {
    lower.head(n) = original.lower.head(n);
    upper.head(n) = original.upper.head(n);
    original.A.for_each(
        [&](std::size_t i, std::size_t j, double value) { entries.add(row_of(n + i), j, value); });
    for (std::size_t k = n; k < cones.offset; ++k) {
      add_row(row_of(k), original.lower[k], original.upper[k], units.of_equation(k));
    }
    assign(cone_rows_.of(row_lower), cones.read(original.lower));
    for (const PlacedCone& cone : original.cones) {
      for_identity(cone, [&](std::size_t k, double value) {
        entries.add(row_of(k), columns, value * units.of_equation(k));
      });
      ++columns;
    }
  }
  if (balances) {
    entries.add(original.P, balance_rows_.offset, 0);
    original.A.for_each([&](std::size_t i, std::size_t j, double value) {
      entries.add(balance_rows_.offset + j, n + i, -value);
    });
    // A bound takes up any force that pushes against it.
    for (std::size_t j = 0; j < n; ++j) {
      add_row(balance_rows_.offset + j, original.upper[j] < infinity ? -infinity : -original.q[j],
              original.lower[j] > -infinity ? infinity : -original.q[j], units.of_equation(j));
    }
    for (std::size_t k = n; k < cones.offset; ++k) {
      if (original.upper[k] == infinity) lower[k] = 0.0;
      if (original.lower[k] == -infinity) upper[k] = 0.0;
    }
    entries.add(Matrix(1.0, cones.size, cones.size), dual_cone_rows.offset, cones.offset);
  }

  const std::size_t violations = columns - lower.n_elem;
  form_ = {.P = Matrix(0.0, columns, columns),
           .q = arma::join_cols(arma::zeros(lower.n_elem), arma::ones(violations)),
           .A = entries.to_matrix(rows, columns),
           .lower = arma::join_cols(lower, arma::zeros(violations), row_lower),
           .upper = arma::join_cols(upper, arma::vec(violations, arma::fill::value(infinity)),
                                    row_upper)};
  for (const Range& copy : {cone_rows_, dual_cone_rows}) {
    for (std::size_t c = 0; copy.size > 0 && c < original.cones.size(); ++c) {
      const PlacedCone& cone = original.cones[c];
      form_.append_cone(cone.kind, columns + copy.offset + cone.offset - cones.offset, cone.size);
    }
  }
}

FormPoint LeastViolation::direction(const FormPoint& point) const {
  const std::size_t n = original_.variables();
  const View y = form_.rows().read(point.y);
  FormPoint direction{arma::zeros(n), arma::zeros(original_.size())};
  if (balance_rows_.size > 0) direction.x = -borrow(balance_rows_.read(y));
  assign(Span(direction.y).subspan(n, linear_rows_.size), linear_rows_.read(y));
  assign(Span(direction.y).last(cone_rows_.size), cone_rows_.read(y));
  return direction;
}

}  // namespace svip::detail
