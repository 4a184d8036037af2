#include "methods/termination/inequality_residuals.hpp"

#include <algorithm>

#include "linalg/packed.hpp"
#include "linalg/term_sizes.hpp"

namespace svip::detail {

InequalityResiduals::InequalityResiduals(BoundProblem& problem, const Units& units,
                                         double tolerance)
    : problem_(problem),
      units_(units),
      tolerance_(tolerance),
      yardstick_(units, tolerance),
      largest_constants_{max_norm(problem.x.op().constant()), max_norm(problem.y.op().constant())},
      is_small_(problem.work() < parallel_threshold),
      is_mixed_(problem.rows().offset),
      point_(problem.rows().end()),
      forces_(point_.n_elem),
      terms_(point_.n_elem, arma::fill::none),
      steps_(point_.n_elem, arma::fill::none),
      moved_(point_.n_elem) {
  if (is_small_) curvature_ = arma::join_cols(problem.x.op().diagonal(), problem.y.op().diagonal());
  for (const BoundProblem::Part& part : problem.parts()) {
    const auto mark = [&](const Range& range) {
      for (std::size_t i = range.offset; i < range.end(); ++i) is_mixed_[part.offset + i] = true;
    };
    for (const Range& range : part.block.set().pieces()) mark(range);
    for (const auto& piece : part.block.op().pieces()) {
      if (piece.action->traits().has_values) continue;
      mark(piece);
      has_dear_dual_ = has_dear_dual_ || (!is_small_ && piece.action->traits().tie != Tie::none);
    }
  }
}

Measurement InequalityResiduals::measure(const PointView& point, double needed) {
  const auto parts = problem_.parts();
  assign(parts[0].of(point_), point.x);
  assign(parts[1].of(point_), point.y);
  assign(problem_.rows().of(point_), point.lambda);
  for (const auto& part : parts) part.matrix.apply_transpose(point.lambda, part.of(forces_));
  const Residuals first = in_the_max_norm(needed);
  if (largest(first) == infinity) return {};
  return {first, meets(first, needed) ? entry_by_entry() : Residuals{0.0, 0.0}};
}

Residuals InequalityResiduals::in_the_max_norm(double needed) {
  const auto parts = problem_.parts();
  const Span residual = problem_.rows().of(forces_);
  const Span image = problem_.rows().of(moved_);
  problem_.A.apply(parts[0].read(point_), residual);
  problem_.B.apply(parts[1].read(point_), image);
  const double scale = std::max({1.0, max_norm(residual), max_norm(image), max_norm(problem_.b)});
  for_entries(residual.size(),
              [=, b = problem_.b.memptr()](std::size_t i) { residual[i] += image[i] - b[i]; });
  const double primal = relative_error(max_norm(residual), scale);
  // It cannot change the verdict, and is renewed every two digits for those who watch the progress.
  if (has_dear_dual_ && primal > std::max(needed, 0.01 * last_in_full_.primal)) {
    return {primal, last_in_full_.dual};
  }
  return last_in_full_ = {primal, std::max(max_norm_residual(parts[0], largest_constants_[0]),
                                           max_norm_residual(parts[1], largest_constants_[1]))};
}

double InequalityResiduals::max_norm_residual(const BoundProblem::Part& part, double constant) {
  const View u = part.read(point_);
  const Span moved = part.of(moved_);
  const Span steps = part.of(steps_);
  part.block.op().evaluate(u, moved);
  const double scale = std::max({1.0, constant, max_norm(moved), max_norm(part.read(forces_))});
  if (scale == infinity) return infinity;
  // In a box the move is known exactly, even where it is below the last digit of u.
  const BlockSet& set = part.block.set();
  const double in_box = largest_of(u.size(), [&](std::size_t i) {
    const double move = (moved[i] - forces_[part.offset + i]) / scale;
    if (is_mixed_[part.offset + i]) return 0.0;
    return set.lower().empty() ? move : clip(move, u[i] - set.upper()[i], u[i] - set.lower()[i]);
  });
  if (set.pieces().empty() && part.block.op().has_values()) return in_box;
  fill(steps, 1.0 / scale);
  const double error = part.block.step_from(u, part.read(forces_), steps, moved);
  // This test is absolute, so in large units it cannot see past the rounding of the projection.
  const Span noise = steps;
  for_entries(u.size(), [=](std::size_t i) { noise[i] = 4.0 * epsilon * std::abs(u[i]); });
  const auto share_noise = [&](const Range& range) {
    fill(range.of(noise), 32.0 * epsilon * norm(range.read(u)));
  };
  for (const Range& range : part.block.coupled_ranges()) share_noise(range);
  for (const Range& range : part.block.set().pieces()) share_noise(range);
  return std::max(in_box, error + largest_of(u.size(), [=, tolerance = tolerance_](std::size_t i) {
                            const double move = std::abs(u[i] - moved[i]);
                            return move > tolerance && move <= noise[i] ? 0.0 : move;
                          }));
}

Residuals InequalityResiduals::entry_by_entry() {
  const auto parts = problem_.parts();
  const Range rows = problem_.rows();
  fill(terms_, 0.0);
  saw_cancellation_ = false;
  for (const auto& part : parts) {
    part.block.op().add_term_sizes(part.read(point_), part.of(terms_));
    add_probed_terms(part);
    add_transposed_term_sizes(part.matrix, rows.read(point_), part.of(terms_));
    add_term_sizes(part.matrix, part.read(point_), rows.of(terms_));
  }
  yardstick_.observe(point_, terms_, rows.offset);
  return {.primal = largest_of(rows.size,
                               [&](std::size_t i) {
                                 const std::size_t k = rows.offset + i;
                                 return relative_error(
                                     forces_[k], yardstick_.of_equation(k, units_.constant(k)));
                               }),
          .dual = std::max(entrywise_residual(parts[0]), entrywise_residual(parts[1]))};
}

/// The terms of a user's map cannot be seen, but its change under a small relative move can.
void InequalityResiduals::add_probed_terms(const BoundProblem::Part& part) {
  const auto is_probed = [](const Piece<MonotoneMap>& piece) {
    return piece.action->traits().calls_user && piece.action->traits().has_values;
  };
  const auto& pieces = part.block.op().pieces();
  if (std::ranges::none_of(pieces, is_probed)) return;
  constexpr double move = 1e-3;
  const View u = part.read(point_);
  const Span near = part.of(steps_);
  probed_value_.set_size(problem_.rows().offset);
  const Span value = part.of(probed_value_);
  part.block.op().evaluate(u, value);
  for (const bool all_alike : {true, false}) {
    for_entries(u.size(), [=](std::size_t i) {
      near[i] = u[i] * (1.0 - move * (all_alike ? 1.0 : random_sign(i)));
    });
    part.block.set().project(near);
    for (const auto& piece : pieces) {
      if (!is_probed(piece)) continue;
      piece.action->evaluate(piece.read(near), piece.of(part.of(moved_)));
      for (std::size_t i = piece.offset; i < piece.end(); ++i) {
        double& terms = terms_[part.offset + i];
        terms = std::max(terms, std::abs(moved_[part.offset + i] - value[i]) / move);
      }
    }
  }
}

double InequalityResiduals::entrywise_residual(const BoundProblem::Part& part) {
  // A step of this share of each variable's size is short enough to tell a point near a bound from
  // one on it, and long enough to show through rounding.
  const double share =
      part.block.is_inexact() ? 1.0 : std::clamp(1e3 * epsilon / tolerance_, 1e-3, 1.0);
  const View u = part.read(point_);
  const Span moved = part.of(moved_);
  const Span steps = part.of(steps_);
  // First the constants in force, then the scales of the forces, then the steps.
  fill(steps, 0.0);
  for (const auto& piece : part.block.op().pieces()) piece.action->write_weights(piece.of(steps));
  for_entries(u.size(), [&](std::size_t i) {
    steps[i] = std::max(steps[i], units_.constant(part.offset + i));
  });
  for (const auto& piece : part.block.op().pieces()) {
    if (!piece.action->traits().calls_user) continue;
    // Its value at rest may be far above anything that it takes near the solution.
    for (std::size_t i = piece.offset; i < piece.end(); ++i) {
      steps[i] = std::min(steps[i], terms_[part.offset + i]);
    }
  }
  for_entries(u.size(),
              [&](std::size_t i) { steps[i] = yardstick_.of_equation(part.offset + i, steps[i]); });
  if (is_small_) note_cancellation(part, steps);
  const Span sizes = part.of(terms_);
  for (std::size_t i = 0, k = part.offset; i < u.size(); ++i, ++k) {
    const double size = yardstick_.of_unknown(k);
    // A projection against a huge force misses the edge of its set by that force's rounding.
    const double blur = is_mixed_[k] ? 100.0 * epsilon * steps[i] * square(units_.scale(k)) : 0.0;
    sizes[i] = std::clamp(blur / tolerance_, share * size, size);
  }
  for (const TiedRange& range : part.block.coupled_ranges()) tie_scales(range, u, steps, sizes);
  for_entries(u.size(), [=](std::size_t i) { steps[i] = sizes[i] / steps[i]; });

  part.block.op().evaluate(u, moved);
  const double error = part.block.step_from(u, part.read(forces_), steps, moved);
  return relative_error(error, max_norm(sizes)) + largest_of(u.size(), [=](std::size_t i) {
           return relative_error(u[i] - moved[i], sizes[i]);
         });
}

void InequalityResiduals::note_cancellation(const BoundProblem::Part& part, View scales) {
  constexpr double lost = 1e-3;  // three of the tolerance's digits
  const View curvature = part.read(curvature_);
  const BlockSet& set = part.block.set();
  const View u = part.read(point_);
  for (std::size_t i = 0; i < u.size(); ++i) {
    const bool is_held = !set.lower().empty() && (u[i] == set.lower()[i] || u[i] == set.upper()[i]);
    const double own = curvature[i] * std::abs(u[i]);
    if (!is_held && own > 0.0 && own < lost * scales[i]) saw_cancellation_ = true;
  }
}

void InequalityResiduals::tie_scales(const TiedRange& range, View u, Span forces, Span sizes) {
  if (range.tie == Tie::congruent) {
    spread_diagonal(range.of(forces));
    spread_diagonal(range.of(sizes));
    return;
  }
  // The force on an entry that is zero may be huge, and plays no part.
  double work = 0.0;
  double length = 0.0;
  for (std::size_t i = range.offset; i < range.end(); ++i) {
    work += forces[i] * std::abs(u[i]);
    length += std::abs(u[i]);
  }
  fill(range.of(forces), length > 0.0 ? work / length : std::ranges::min(range.of(forces)));
  raise_to_tie(range, sizes);
}

}  // namespace svip::detail
