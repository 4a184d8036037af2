#include "models/semidefinite/barrier_newton.hpp"

#include <algorithm>

#include "linalg/blas.hpp"
#include "linalg/lanczos.hpp"
#include "linalg/packed.hpp"

namespace svip::detail::semidefinite {
namespace {

arma::mat symmetric_part(const arma::mat& matrix) {
  return 0.5 * (matrix + matrix.t());
}

/// L^-1, where L L' is the matrix; false if that is not positive definite.
bool inverse_root(arma::mat matrix, arma::mat& root) {
  return blas::cholesky(matrix.n_rows, matrix.memptr()) && arma::inv(root, arma::trimatl(matrix));
}

/// The largest t for which I + t root step root' is positive semidefinite.
double step_to_boundary(const arma::mat& root, const arma::mat& step) {
  constexpr std::size_t largest_direct_order = 60;
  if (!step.is_finite()) return 0.0;
  double lowest = -infinity;
  if (arma::vec values; step.n_rows > largest_direct_order) {
    lowest = estimate_lowest_eigenvalue(step.n_rows, [&](const arma::vec& v) -> arma::vec {
      return root * (step * (root.t() * v).eval()).eval();
    });
  } else if (arma::eig_sym(values, arma::symmatl(root * step * root.t()))) {
    lowest = values[0];
  }
  return lowest < 0.0 ? -1.0 / lowest : infinity;
}

/// sym(Y D S^-1). Often the constraints, and so D, have few entries.
arma::mat sandwich(const arma::mat& Y, const arma::mat& D, const arma::mat& S_inverse) {
  const auto entries = static_cast<std::size_t>(
      std::count_if(D.begin(), D.end(), [](double v) { return v != 0.0; }));
  if (entries == 0) return D;
  if (40 * entries > D.n_elem) return symmetric_part(Y * D * S_inverse);
  return symmetric_part(arma::mat(Y * arma::sp_mat(D)) * S_inverse);
}

}  // namespace

BarrierNewton::BarrierNewton(const Program& program, const SchurComplement& schur, Run& run)
    : program_(program), schur_(schur), run_(run), x_(program.c.n_elem, arma::fill::zeros) {
  // Multiples of the identity that should exceed the solution, by the rule of Toh, Todd and
  // Tutuncu. The data shows only how large the slack must be, and too small a start is the dearer
  // error.
  constexpr double slack_margin = 100.0;
  const double dual_size = arma::max((1.0 + arma::abs(program.c)) / (1.0 + program.column_norms));
  const double slack_size = std::max(norm(program.b), program.column_norms.max());
  for (const Program::Cone& cone : program.cones) total_order_ += static_cast<double>(cone.order);
  for (const Program::Cone& cone : program.cones) {
    const arma::mat identity = arma::eye(cone.order, cone.order);
    const double S_scale = slack_margin * std::max({10.0, std::sqrt(total_order_), slack_size});
    const double Y_scale = std::max({10.0, std::sqrt(total_order_), total_order_ * dual_size});
    blocks_.push_back({.S = S_scale * identity,
                       .Y = Y_scale * identity,
                       .S_root = identity / std::sqrt(S_scale),
                       .Y_root = identity / std::sqrt(Y_scale)});
  }
}

bool BarrierNewton::step() {
  if (!factorise()) return false;
  const auto timer = run_.time(Phase::newton);
  primal_error_ = program_.image(x_) - program_.b - slack();
  const auto relative = [&](std::size_t i) {
    return primal_error_[i] / (1.0 + std::abs(program_.b[i]));
  };
  const arma::vec Y = packed(&Block::Y);
  // An error that is mere rounding is left alone, unless a huge multiplier makes the gap feel it.
  if (largest_of(primal_error_.n_elem, relative) <= 1e-6 * run_.tolerance() &&
      std::abs(dot(Y, primal_error_)) <= 1e-2 * run_.tolerance() * std::abs(dot(program_.c, x_))) {
    primal_error_.zeros();
  }
  dual_error_ = program_.c - program_.pull(Y);

  for (Block& block : blocks_) block.aim = -block.Y;
  find_direction();
  std::array<double, 2> steps = longest_steps();
  const double shortest = std::min({1.0, steps[0], steps[1]});
  const double mu = mean_product(0.0, 0.0);
  const double ratio = mean_product(std::min(1.0, steps[0]), std::min(1.0, steps[1])) / mu;
  const double centring =
      std::pow(std::clamp(ratio, 0.0, 1.0), std::max(1.0, 3.0 * shortest * shortest));

  for (Block& block : blocks_) {
    block.aim +=
        centring * mu * block.S_inverse - sandwich(block.Y_step, block.S_step, block.S_inverse);
  }
  // If Y has no interior, x grows like mu over the dual error; so that error falls no faster than
  // mu.
  dual_error_ *= 1.0 - centring;
  find_direction();
  steps = longest_steps();
  const double share = 0.9 + 0.09 * std::min({1.0, steps[0], steps[1]});
  return move(std::min(1.0, share * steps[0]), std::min(1.0, share * steps[1]));
}

bool BarrierNewton::factorise() {
  const auto timer = run_.time(Phase::factorisation);
  matrix_.zeros(x_.n_elem, x_.n_elem);
  for (std::size_t k = 0; k < blocks_.size(); ++k) {
    Block& block = blocks_[k];
    block.S_inverse = block.S_root.t() * block.S_root;
    schur_.add(k, block.Y, block.S_inverse, matrix_);
  }
  // Dependent constraints, and rounding near the end, need a proximal term.
  for (regularisation_ *= 0.1; regularisation_ < 1e-2 && !run_.is_out_of_time();
       regularisation_ = std::max(1e-15, 20.0 * regularisation_)) {
    factor_ = matrix_;
    factor_.diag() += regularisation_ * (matrix_.diag() + 1e-14 * matrix_.diag().max());
    if (blas::cholesky(x_.n_elem, factor_.memptr())) return true;
  }
  return false;
}

/// S_step = A dx + primal error, Y_step = aim - sym(Y S_step S^-1), and A' Y_step = dual error.
/// Each pass solves for the dx that removes what is left of the last equation.
void BarrierNewton::find_direction() {
  constexpr int max_passes = 4;
  x_step_.zeros(x_.n_elem);
  for (Block& block : blocks_) {
    block.S_step.zeros(arma::size(block.S));
    block.Y_step = block.aim;
  }
  follow(primal_error_);
  const double enough = std::max(0.05 * max_norm(dual_error_), 1e-5 * run_.tolerance());
  double previous = infinity;
  for (int pass = 0; pass < max_passes; ++pass) {
    arma::vec change = program_.pull(packed(&Block::Y_step)) - dual_error_;
    const double left = max_norm(change);
    if (pass > 0 && (left <= enough || left > 0.5 * previous)) break;
    previous = left;
    blas::solve_factorised(change.n_elem, factor_.memptr(), change.memptr());
    x_step_ += change;
    follow(program_.image(change));
  }
}

void BarrierNewton::follow(const arma::vec& S_change) {
  for (std::size_t k = 0; k < blocks_.size(); ++k) {
    Block& block = blocks_[k];
    const arma::mat change = unpack_symmetric(borrow(program_.cones[k].read(S_change)));
    block.S_step += change;
    block.Y_step -= sandwich(block.Y, change, block.S_inverse);
  }
}

std::array<double, 2> BarrierNewton::longest_steps() const {
  std::array steps{infinity, infinity};
  for (const Block& block : blocks_) {
    steps[0] = std::min(steps[0], step_to_boundary(block.S_root, block.S_step));
    steps[1] = std::min(steps[1], step_to_boundary(block.Y_root, block.Y_step));
  }
  return steps;
}

double BarrierNewton::mean_product(double primal_step, double dual_step) const {
  double sum = 0.0;
  for (const Block& block : blocks_) {
    sum += arma::dot(block.S + primal_step * block.S_step, block.Y + dual_step * block.Y_step);
  }
  return sum / total_order_;
}

bool BarrierNewton::move(double primal_step, double dual_step) {
  // The longest steps are estimates.
  for (; std::max(primal_step, dual_step) > 1e-6; primal_step *= 0.8, dual_step *= 0.8) {
    const bool inside = std::ranges::all_of(blocks_, [&](Block& block) {
      return inverse_root(block.S + primal_step * block.S_step, block.S_root) &&
             inverse_root(block.Y + dual_step * block.Y_step, block.Y_root);
    });
    if (!inside) continue;
    x_ += primal_step * x_step_;
    for (Block& block : blocks_) {
      block.S += primal_step * block.S_step;
      block.Y += dual_step * block.Y_step;
    }
    return true;
  }
  return false;
}

arma::vec BarrierNewton::packed(arma::mat Block::*member) const {
  arma::vec result(program_.b.n_elem, arma::fill::none);
  for (std::size_t k = 0; k < blocks_.size(); ++k) {
    const Program::Cone& cone = program_.cones[k];
    pack_lower(cone.order, (blocks_[k].*member).memptr(), result.memptr() + cone.offset);
  }
  return result;
}

}  // namespace svip::detail::semidefinite
