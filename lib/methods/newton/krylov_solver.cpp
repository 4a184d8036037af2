#include "methods/newton/krylov_solver.hpp"

#include "linalg/sparse_assembly.hpp"

namespace svip::detail {
namespace {

/// The error falls at a steady rate, so a longer basis costs more than it saves.
constexpr std::size_t krylov_memory = 15;
constexpr std::size_t most_krylov_products = 300;

}  // namespace

KrylovSolver::KrylovSolver(const NewtonMatrix& matrix)
    : matrix_(matrix),
      rows_{matrix.form.variables, matrix.form.size() - matrix.form.variables},
      curvature_(rows_.offset, arma::fill::zeros),
      least_share_(0.01),
      roots_(matrix.order()),
      work_(matrix.order()),
      solution_(matrix.order(), arma::fill::zeros),
      gmres_(matrix.order(), krylov_memory) {
  SparseAssembly entries;
  arma::vec off_diagonal2 = curvature_;
  matrix.form.S.for_each([&](std::size_t i, std::size_t j, double value) {
    if (i >= rows_.offset) return entries.add(i - rows_.offset, j, value);
    if (j == i) curvature_[i] = value;
    if (j != i && j < rows_.offset) off_diagonal2[i] += value * value;
  });
  A_ = entries.to_matrix(rows_.size, rows_.offset);
  // A skew part has no diagonal, but resists a move all the same; too much is the safer error.
  if (!matrix.form.is_symmetric) curvature_ += 1.5 * arma::sqrt(off_diagonal2);
}

double KrylovSolver::iteration_work(const NewtonMatrix& matrix) {
  return static_cast<double>(2 * matrix.form.S.entry_count() + 15 * matrix.order());
}

bool KrylovSolver::prepare() {
  if (misses_ >= 4) return false;  // the preconditioner does not suit this problem
  solution_.zeros();
  inverse_stiffness_ = 1.0 / (curvature_ + borrow(View(matrix_.diagonal).first(rows_.offset)));
  roots_ = arma::abs(borrow(matrix_.diagonal));
  roots_.head(rows_.offset) += curvature_;
  A_.for_each([&](std::size_t i, std::size_t j, double value) {
    roots_[rows_.offset + i] += value * value * inverse_stiffness_[j];
  });
  roots_ = arma::sqrt(roots_);
  if (!all_finite(roots_)) return false;
  while (rows_.size > 0 && !factorise_schur_complement()) {
    if (least_share_ > 1.0) return false;
    least_share_ *= 2.0;
  }
  return true;
}

/// It is factorised as [-I B'; B C], with a column in B for each variable that links rows. All is
/// scaled so that the complement C + B B' has a unit diagonal.
bool KrylovSolver::factorise_schur_complement() {
  const auto scaled = [&](std::size_t i, std::size_t j, double value) {
    return value / (roots_[j] * roots_[rows_.offset + i]);
  };
  std::vector<std::uint32_t> places(rows_.offset);
  A_.for_each([&](std::size_t i, std::size_t j, double value) {
    if (square(scaled(i, j, value)) >= least_share_) ++places[j];
  });
  auto order = static_cast<std::uint32_t>(rows_.size);
  for (std::uint32_t& place : places) place = place > 1 ? order++ : 0;

  NewtonMatrix::Entries entries;
  for (std::size_t k = 0; k < order; ++k) {
    entries.declare(k, k);
    const std::size_t row = rows_.offset + k;
    entries.values[k] = k < rows_.size ? -matrix_.diagonal[row] / square(roots_[row]) : -1.0;
  }
  A_.for_each([&](std::size_t i, std::size_t j, double value) {
    const double entry = scaled(i, j, value);
    if (places[j] == 0 || square(entry) < least_share_) {
      entries.values[i] += square(entry);
      return;
    }
    entries.declare(places[j], i);
    entries.values.back() = entry;
  });
  const SparseFactor::Cost cost =
      factor_.analyse(SparseFactor::Kind::ldl, order, entries.positions);
  // A solve should cost about a product, and the factorisation about the products of one step.
  const double iteration = iteration_work(matrix_);
  if (cost.entries > iteration || cost.work > 30.0 * iteration) return false;
  in_factor_ = 0.5 * borrow(View(entries.values).first(order));
  return factor_.factorise(entries.values, in_factor_);
}

/// `in` is an equilibrated residual.
void KrylovSolver::precondition(View in, Span out) {
  const Span dx = out.first(rows_.offset);
  const Span dy = rows_.of(out);
  const double* roots = roots_.memptr();
  for_entries(out.size(), [=](std::size_t k) { out[k] = in[k] / roots[k]; });
  for (std::size_t k = rows_.end(); k < out.size(); ++k) out[k] *= matrix_.signs[k];
  if (rows_.size == 0) return;
  const Span right_side = Span(in_factor_).first(rows_.size);
  const double* row_roots = roots + rows_.offset;
  A_.apply(dx, right_side);
  for_entries(dy.size(), [=, own = rows_.read(in)](std::size_t i) {
    right_side[i] = right_side[i] / row_roots[i] - own[i];
  });
  fill(Span(in_factor_).subspan(rows_.size), 0.0);
  factor_.solve(in_factor_);
  for_entries(dy.size(), [=](std::size_t i) { dy[i] = right_side[i] / row_roots[i]; });
  const Span pull = Span(work_).first(dx.size());
  A_.apply_transpose(dy, pull);
  for_entries(dx.size(), [=, inverse = inverse_stiffness_.memptr()](std::size_t j) {
    dx[j] -= inverse[j] * pull[j];
  });
}

LinearSolver::Errors KrylovSolver::solve(Span u, double /*enough*/) {
  const double* roots = roots_.memptr();
  for_entries(u.size(), [=](std::size_t k) { u[k] /= roots[k]; });
  const double size = norm(u);
  // The first solve only guides the second, which starts from it.
  const double share = max_norm(solution_) == 0.0 ? 0.05 : 0.01;
  const double error =
      gmres_.solve({[&](View in, Span out) {
                      matrix_.apply(in, out);
                      for_entries(out.size(), [=](std::size_t k) { out[k] /= roots[k]; });
                    },
                    [&](View in, Span out) { precondition(in, out); }},
                   u, share * size, most_krylov_products, solution_);
  misses_ = error <= 10.0 * share * size ? 0 : misses_ + 1;
  assign(u, solution_);
  return {error, error, size};
}

}  // namespace svip::detail
