#include "methods/newton/active_set.hpp"

namespace svip::detail {
namespace {

/// The proximal terms. Their product must stay well above the rounding unit.
constexpr double active_set_proximal = 1e-8;
/// A diagonal entry that fixes its unknown.
constexpr double rigid = 1e30;
/// A guess stands unless it is wrong by more than this, so that degenerate bounds do not flicker.
constexpr double flicker = 1e-10;

}  // namespace

ActiveSet::ActiveSet(NewtonMatrix& matrix, LinearSolver& solver)
    : matrix_(matrix),
      form_(matrix.form),
      solver_(solver),
      holds_(form_.size()),
      u_(form_.size()),
      values_(form_.size()),
      du_(form_.size()) {}

void ActiveSet::start(const FormPoint& point) {
  point_ = point;
  u_ = point.y;
  u_.head(form_.variables) = point.x;
  find_values();
  for (std::size_t k = 0; k < holds_.size(); ++k) {
    const double moved = (k < form_.variables ? u_[k] : values_[k]) + point.y[k];
    holds_[k] = moved < form_.lower[k] || form_.lower[k] == form_.upper[k] ? Hold::lower
                : moved > form_.upper[k]                                   ? Hold::upper
                                                                           : Hold::none;
  }
}

std::optional<std::size_t> ActiveSet::step(Run& run) {
  {
    const auto timer = run.time(Phase::factorisation);
    if (!factorise()) return std::nullopt;
  }
  const auto timer = run.time(Phase::newton);
  const std::size_t n = form_.variables;
  const auto bound = [&](std::size_t k) {
    return holds_[k] == Hold::lower ? form_.lower[k] : form_.upper[k];
  };
  for (std::size_t k = 0; k < holds_.size(); ++k) {
    if (k < n && holds_[k] != Hold::none) u_[k] = bound(k);
    if (k >= n && holds_[k] == Hold::none) u_[k] = 0.0;
  }
  find_values();
  // Each pass is a proximal step, and so also a step of refinement.
  constexpr int most_passes = 6;
  double previous = infinity;
  for (int pass = 0; pass < most_passes; ++pass) {
    for (std::size_t k = 0; k < holds_.size(); ++k) {
      const bool is_held = holds_[k] != Hold::none;
      du_[k] = k < n ? (is_held ? 0.0 : -values_[k]) : (is_held ? bound(k) - values_[k] : 0.0);
    }
    const double error = max_norm(du_);
    if (error <= 1e-5 * run.tolerance() || error > 0.3 * std::exchange(previous, error)) break;
    solver_.solve(du_, infinity);
    for (std::size_t k = 0; k < holds_.size(); ++k) {
      if ((k < n) == (holds_[k] == Hold::none)) u_[k] += du_[k];
    }
    find_values();
  }
  if (!all_finite(values_)) return std::nullopt;
  point_.x = u_.head(n);
  point_.y = u_;
  for (std::size_t j = 0; j < n; ++j) point_.y[j] = holds_[j] == Hold::none ? 0.0 : -values_[j];
  return guess_again();
}

bool ActiveSet::factorise() {
  bool is_current = factorised_.size() == holds_.size();
  for (std::size_t k = 0; is_current && k < holds_.size(); ++k) {
    is_current = factorised_[k] == (holds_[k] != Hold::none);
  }
  if (is_current) return true;
  factorised_.clear();
  matrix_.reset_diagonal(active_set_proximal, active_set_proximal);
  for (std::size_t k = 0; k < holds_.size(); ++k) {
    if ((k < form_.variables) == (holds_[k] != Hold::none)) {
      matrix_.diagonal[k] = matrix_.signs[k] * rigid;
    }
  }
  if (!solver_.prepare()) return false;
  for (const Hold hold : holds_) factorised_.push_back(hold != Hold::none);
  return true;
}

void ActiveSet::find_values() {
  form_.S.apply(u_, values_);
  values_ += form_.constant;
}

std::size_t ActiveSet::guess_again() {
  std::size_t wrong = 0;
  for (std::size_t k = 0; k < holds_.size(); ++k) {
    if (form_.lower[k] == form_.upper[k]) continue;
    const double value = k < form_.variables ? u_[k] : values_[k];
    Hold hold = holds_[k];
    if (hold != Hold::none) {
      if ((hold == Hold::lower ? point_.y[k] : -point_.y[k]) > flicker) hold = Hold::none;
    } else if (value < form_.lower[k] - flicker) {
      hold = Hold::lower;
    } else if (value > form_.upper[k] + flicker) {
      hold = Hold::upper;
    }
    if (hold != std::exchange(holds_[k], hold)) ++wrong;
  }
  return wrong;
}

}  // namespace svip::detail
