#include "models/quadratic/newton_system.hpp"

#include "linalg/fill_estimate.hpp"
#include "linalg/sparse_assembly.hpp"
#include "support/memory.hpp"

namespace svip::detail::quadratic {
namespace {

/// How much faster a supernodal factorisation does its flops.
constexpr double supernodal_speedup = 15.0;

arma::sp_mat with_diagonal(const arma::sp_mat& matrix, const arma::vec& diagonal) {
  return matrix + Matrix::from_diagonal(diagonal).to_sparse();
}

}  // namespace

NewtonSystem::NewtonSystem(const Program& program) : program_(program) {
  const std::size_t n = program.variables();
  const std::size_t order = n + program.rows();
  if (n > 30'000 && fills_in_hopelessly(n, {{program.P}, {program.A}})) return;
  SparseAssembly upper;
  program.P.for_each([&](std::size_t i, std::size_t j, double value) {
    if (i <= j) upper.add(i, j, value);
  });
  upper.add_transposed(program.A, 0, n);
  off_diagonal_ = upper.build(order, order);
  const arma::vec signs = arma::join_cols(arma::ones(n), -arma::ones(program.rows()));
  SparseFactor::Cost cost =
      factor_.prepare(SparseFactor::Kind::ldl, with_diagonal(off_diagonal_, signs));

  if (cost.flops > 1e8 && !has_dense_gram(program.A)) {
    SparseFactor definite;
    const arma::sp_mat whole = std::exchange(off_diagonal_, program.P.to_sparse());
    SparseFactor::Cost other =
        definite.prepare(SparseFactor::Kind::cholesky, eliminated_matrix(signs));
    other.flops /= supernodal_speedup;
    eliminates_ = 2.0 * other.flops < cost.flops;
    if (eliminates_) {
      factor_ = std::move(definite);
      cost = other;
    } else {
      off_diagonal_ = whole;
    }
  }
  entries_ = cost.entries;
  if (cost.entries < 1e6 || 32.0 * cost.entries < memory_limit_bytes()) cost_ = cost.flops;
  right_side_ = correction_ = trial_ = work_ = arma::vec(order);
}

arma::sp_mat NewtonSystem::eliminated_matrix(const arma::vec& diagonal) const {
  const Matrix weight = Matrix::from_diagonal(-1.0 / diagonal.tail(program_.rows()));
  return with_diagonal(off_diagonal_ + program_.A.gram(weight),
                       diagonal.head(program_.variables()));
}

bool NewtonSystem::factorise(const arma::vec& stiffness, const arma::vec& compliance) {
  diagonal_ = arma::join_cols(stiffness, -compliance);
  if (eliminates_) {
    factor_.prepare(SparseFactor::Kind::cholesky, eliminated_matrix(diagonal_));
  } else {
    factor_.prepare(SparseFactor::Kind::ldl, with_diagonal(off_diagonal_, diagonal_));
  }
  return factor_.factorise();
}

void NewtonSystem::apply_factor(arma::vec& u) {
  if (!eliminates_) return factor_.solve(u);
  const std::size_t n = program_.variables();
  const Span dx = Span(u).first(n);
  const Span dy = Span(u).subspan(n);
  const View diagonal = View(diagonal_).subspan(n);
  for_entries(dy.size(), [=](std::size_t i) { dy[i] /= diagonal[i]; });
  program_.A.apply_transpose(dy, Span(work_).first(n));
  add_scaled(dx, -1.0, Span(work_).first(n));
  factor_.solve(dx);
  const Span image = Span(work_).subspan(n);
  program_.A.apply(dx, image);
  for_entries(dy.size(), [=](std::size_t i) { dy[i] -= image[i] / diagonal[i]; });
}

void NewtonSystem::apply_matrix(const arma::vec& u, arma::vec& out) {
  const std::size_t n = program_.variables();
  program_.P.apply(View(u).first(n), Span(out).first(n));
  program_.A.apply(View(u).first(n), Span(out).subspan(n));
  program_.A.apply_transpose(View(u).subspan(n), Span(work_).first(n));
  add_scaled(Span(out).first(n), 1.0, Span(work_).first(n));
  out += diagonal_ % u;
}

double NewtonSystem::solve(arma::vec& u) {
  constexpr int max_refinements = 10;
  right_side_ = u;
  const double size = max_norm(right_side_);
  if (size == 0.0) return 0.0;
  u.zeros();
  correction_ = right_side_;
  double error = infinity;
  for (int step = 0; step < max_refinements && error > 1e-14; ++step) {
    apply_factor(correction_);
    trial_ = u + correction_;
    apply_matrix(trial_, correction_);
    correction_ = right_side_ - correction_;
    // Rounding alone leaves a residual in proportion to the solution.
    const double next_error = max_norm(correction_) / (size + 1e-3 * max_norm(trial_));
    if (step == 0) first_error_ = next_error;
    if (!(next_error < error)) break;
    u = trial_;
    if (next_error > 0.5 * std::exchange(error, next_error)) break;
  }
  return error;
}

}  // namespace svip::detail::quadratic
