#include "methods/newton/newton_matrix.hpp"

namespace svip::detail {

NewtonMatrix::NewtonMatrix(const ScaledForm& scaled) : form(scaled), signs(scaled.size(), -1.0) {
  std::fill_n(signs.begin(), scaled.variables, 1.0);
}

void NewtonMatrix::reset_diagonal(double primal, double dual) {
  primal_proximal = primal;
  dual_proximal = dual;
  diagonal.resize(order());
  floors.resize(order());
  for (std::size_t k = 0; k < order(); ++k) {
    diagonal[k] = signs[k] > 0.0 ? primal : -dual;
    floors[k] = 0.5 * diagonal[k];
  }
}

void NewtonMatrix::apply(View u, Span out) const {
  form.S.apply(u.first(form.size()), out.first(form.size()));
  fill(out.subspan(form.size()), 0.0);
  for_entries(order(), [=, own = diagonal.data()](std::size_t k) { out[k] += own[k] * u[k]; });
  for (std::size_t e = 0; e < off_diagonal.values.size(); ++e) {
    const auto [row, column] = off_diagonal.positions[e];
    out[row] += off_diagonal.values[e] * u[column];
    out[column] += off_diagonal.values[e] * u[row];
  }
}

}  // namespace svip::detail
