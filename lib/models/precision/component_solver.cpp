#include "models/precision/component_solver.hpp"

#include "linalg/packed.hpp"
#include "models/precision/feasibility.hpp"
#include "svip/set.hpp"

namespace svip::detail::sparse_inverse {

ComponentSolver::ComponentSolver(const Component& component, Goal goal, PrecisionPoint start)
    : component_(component), goal_(goal), start_(std::move(start)) {}

void ComponentSolver::begin() {
  auto [K, hint] = std::exchange(start_, {});
  ascent_.emplace(component_, K);
  if (hint.empty() && !K.empty()) {
    hint = K;
    if (!invert(hint)) hint.reset();
  }
  std::optional<arma::mat> W = guess_dual_point(component_, hint);
  if (!W) {
    W_ = clipped(component_, arma::eye(arma::size(component_.S)));
    return raise_diagonal();
  }
  W_ = std::move(*W);
  state_ = State::ascending;

  // With no penalty, the box is one point.
  if (component_.A.is_zero()) {
    if (!invert(*W = W_)) return;
    adopt(assess(component_, std::move(*W)));
    return finish(meets_goal() ? State::solved : State::stalled);
  }
  const auto n = static_cast<double>(component_.order());
  const bool may_be_optimal = !K.empty() && std::abs(linear_part(component_, K) - n) <= goal_.gap;
  if (may_be_optimal) consider(std::move(K));
}

void ComponentSolver::step(const Deadline& deadline) {
  // Errors of this share of the last change do not slow the sweeps, nor mislead extrapolation.
  constexpr double inexactness = 0.01;
  // After so many, the lassos are as exact as they can be.
  constexpr int most_setbacks = 8;
  const double accuracy = inexactness * last_change_ * std::pow(0.01, setbacks_);
  const ColumnAscent::Sweep sweep = ascent_->sweep(W_, accuracy, deadline);
  ++sweeps_;
  is_assessed_ = false;
  if (!deadline.leaves({})) return;

  if (sweep.is_blocked) {
    // Inexact steps have left the box by more than W had to spare.
    if (++setbacks_ > most_setbacks) return finish(State::stalled);
    W_ = clipped(component_, std::move(W_));
    raise_diagonal();
  } else if (state_ == State::seeking) {
    // Lowering it before W is near the centre would jam W against the edge of the cone.
    constexpr double settled_growth = 0.05;
    const bool is_centred = std::abs(sweep.total_size - last_size_) < settled_growth * last_size_;
    if (is_centred || sweeps_ == 1) lower_diagonal();
  } else {
    judge(sweep);
    if (is_open()) extrapolate(sweep);
  }
  last_change_ = sweep.change;
  last_size_ = sweep.total_size;
}

void ComponentSolver::raise_diagonal() {
  // Enough to make the first sweeps easy.
  constexpr double least_margin = 0.01;
  anderson_.reset();
  const LowestMode mode = lowest_mode(W_);
  state_ = mode.value > least_eigenvalue ? State::ascending : State::seeking;
  if (state_ == State::ascending) return;
  if (auto direction = certificate_along(component_, mode.vector)) {
    certificate_ = std::move(*direction);
    return finish(State::unbounded);
  }
  W_.diag() += std::max(-mode.value, least_margin) - mode.value;
}

/// The method of centres: the sweeps push the least eigenvalue up, and most of it is then taken off
/// the diagonal. If the diagonal cannot come down to 1, K grows along a certificate.
void ComponentSolver::lower_diagonal() {
  constexpr double taken_share = 0.8;
  const LowestMode mode = lowest_mode(W_);
  const double excess = W_.at(0, 0) - 1.0;
  if (taken_share * mode.value >= excess && mode.value - excess > least_eigenvalue) {
    W_.diag().ones();
    state_ = State::ascending;
    return;
  }
  std::optional<arma::mat> direction = certificate_along(component_, mode.vector);
  if (!direction) direction = certificate_from(component_, ascent_->precision());
  if (direction) {
    certificate_ = std::move(*direction);
    return finish(State::unbounded);
  }
  if (mode.value < least_eigenvalue) return finish(State::stalled);
  W_.diag() -= taken_share * mode.value;
}

/// An assessment costs as much as several sparse sweeps, so it waits until it is likely to pass.
void ComponentSolver::judge(const ColumnAscent::Sweep& sweep) {
  // The gap is about a third of the change times the size of K.
  constexpr double first_guess = 3.0;
  const bool is_at_rest =
      sweep.change <= sweep.rounding || stall_watch_.has_stalled(sweeps_, sweep.change);
  const double due = change_to_assess_.value_or(first_guess * goal_.gap / sweep.total_size);
  if (sweep.change > due && !is_at_rest) return;

  const double earlier = shortfall();
  const bool is_definite = adopt(assess(component_, ascent_->precision()));
  if (is_definite && meets_goal() && (shortfall() <= 1.0 || shortfall() >= earlier || is_at_rest)) {
    return finish(State::solved);
  }
  if (is_at_rest) return finish(State::stalled);
  // The errors fall in step with the change.
  change_to_assess_ = sweep.change * (is_definite ? clip(0.5 / shortfall(), 1e-3, 0.5) : 0.1);
}

void ComponentSolver::extrapolate(const ColumnAscent::Sweep& sweep) {
  // Sweeps that contract faster than this gain less than the history costs.
  constexpr double slow_rate = 0.3;
  constexpr std::size_t memory = 6;
  const std::size_t n = component_.order();
  if (!anderson_) {
    if (sweeps_ < 3 || sweep.change < slow_rate * last_change_) return;
    anderson_ = std::make_unique<Anderson>(packed_size(n), memory);
    packed_ = packed_image_ = pack_symmetric(W_);
    return;
  }
  pack_lower(n, W_.memptr(), packed_image_.memptr());
  anderson_->advance(packed_, packed_image_, 1.0, {});
  const auto unpack = [&](const arma::vec& from) {
    unpack_lower(n, W_.memptr(), [entries = from.memptr()](std::size_t k) { return entries[k]; });
    mirror_lower(n, W_.memptr());
  };
  unpack(packed_);
  // The least eigenvalue of W is about 1 / |K| or more, so a short jump needs no test.
  const bool is_short = distance(packed_, packed_image_) * sweep.column_size < 0.5;
  if (is_short || log_determinant(W_)) return;
  packed_ = packed_image_;
  unpack(packed_);
  anderson_->reset();
}

void ComponentSolver::consider(arma::mat K) {
  if (adopt(assess(component_, std::move(K))) && shortfall() <= 1.0) finish(State::solved);
}

void ComponentSolver::conclude() {
  if (state_ == State::solved) return;
  if (!is_assessed_) assessment_ = assess_repaired(component_, ascent_->precision());
  is_assessed_ = true;
  offer_dual(component_, W_, assessment_);
}

Residuals ComponentSolver::residuals() const {
  if (!is_assessed_) return {last_change_, last_change_};
  return {assessment_.primal, assessment_.dual, assessment_.gap()};
}

PrecisionPoint ComponentSolver::current() const {
  if (is_assessed_) return {assessment_.matrix, assessment_.covariance};
  return {ascent_->precision(), clipped(component_, W_)};
}

bool ComponentSolver::adopt(std::optional<Assessment> found) {
  if (!found) return false;
  assessment_ = std::move(*found);
  return is_assessed_ = true;
}

bool ComponentSolver::meets_goal() const {
  return std::max(assessment_.primal, assessment_.dual) <= goal_.tolerance &&
         assessment_.gap() <= goal_.gap;
}

double ComponentSolver::shortfall() const {
  return std::max(std::max(assessment_.primal, assessment_.dual) / goal_.tolerance,
                  (2.0 * assessment_.gap() + assessment_.slack) / goal_.gap);
}

void ComponentSolver::finish(State state) {
  state_ = state;
  anderson_.reset();
  packed_.reset();
  packed_image_.reset();
  if (state != State::solved) return;
  W_.reset();
  ascent_.reset();
}

}  // namespace svip::detail::sparse_inverse
