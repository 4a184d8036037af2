#include "methods/scaling/problem_units.hpp"

#include "methods/scaling/probes.hpp"

namespace svip::detail {
namespace {

std::size_t count_hidden_rows(BoundProblem& problem) {
  std::size_t count = 0;
  for (const BoundProblem::Part& part : problem.parts()) {
    for (const auto& piece : part.block.set().pieces()) {
      if (piece.action->tie() == Tie::none) ++count;
    }
  }
  return count;
}

void outline_set(const BoundProblem::Part& part, std::size_t& next_row, Outline& outline) {
  const BlockSet& set = part.block.set();
  const Span extent = part.of(outline.extent);
  for (std::size_t i = 0; i < set.lower().n_elem; ++i) {
    extent[i] = nearest_bound(set.lower()[i], set.upper()[i]);
  }
  for (const auto& piece : set.pieces()) {
    const Projector::Shape shape = piece.action->shape();
    fill(piece.of(extent), shape.extent);
    if (shape.normal.empty()) continue;
    outline.constant[next_row] = std::abs(shape.bound);
    outline.blocks.push_back(
        {Matrix(arma::mat(shape.normal.t())), next_row++, part.offset + piece.offset});
  }
}

void outline_map(const BoundProblem::Part& part, View rest, Outline& outline) {
  const BlockOperator& op = part.block.op();
  assign(part.of(outline.curvature), op.diagonal());
  assign(part.of(outline.constant), constant_sizes(part.block, part.read(rest)));
  for (const auto& piece : op.pieces()) {
    const Range range{part.offset + piece.offset, piece.size};
    const MonotoneMap::Linear* linear = piece.action->linear();
    piece.action->write_weights(range.of(outline.limit));
    if (is_opaque(*piece.action)) {
      outline.ties.push_back({range});
    } else if (linear != nullptr && linear->squared) {
      outline.links.push_back(range);
    } else if (linear != nullptr) {
      outline.blocks.push_back({linear->matrix, range.offset, range.offset});
    }
  }
}

Outline make_outline(BoundProblem& problem, View rest) {
  const Range rows = problem.rows();
  Outline outline(rows.offset, rows.size + count_hidden_rows(problem));
  assign(rows.of(outline.constant), arma::vec(arma::abs(problem.b)));
  std::size_t next_row = rows.end();
  for (const BoundProblem::Part& part : problem.parts()) {
    outline_set(part, next_row, outline);
    outline_map(part, rest, outline);
    for (const TiedRange& range : part.block.coupled_ranges()) {
      outline.ties.push_back({{part.offset + range.offset, range.size}, range.tie});
    }
    outline.blocks.push_back({stand_in_for(part.matrix), rows.offset, part.offset});
    if (!part.matrix.is_stored() && part.size > 0 && rows.size > 0) {
      outline.ties.push_back({part});
      outline.ties.push_back({rows});
    }
  }
  outline.ties = merge_overlapping(std::move(outline.ties));
  return outline;
}

/// Idle slacks take up what they can of the rows; `rest` itself keeps none of them.
void find_row_residuals(BoundProblem& problem, const Units& units, Span rest, Span residuals) {
  const auto parts = problem.parts();
  problem.constraint_residual(parts[0].read(rest), parts[1].read(rest), residuals);
  for (const BoundProblem::Part& part : parts) {
    const BlockSet& set = part.block.set();
    const Span u = part.of(rest);
    part.matrix.for_each([&](std::size_t i, std::size_t j, double value) {
      if (!units.is_idle(part.offset + j)) return;
      double moved = u[j] - residuals[i] / value;
      const bool is_stopped =
          !set.lower().empty() && (moved < set.lower()[j] || moved > set.upper()[j]);
      if (is_stopped) moved = clip(moved, set.lower()[j], set.upper()[j]);
      if (set.has_projector_in({j, 1})) return;
      residuals[i] = is_stopped ? residuals[i] + value * (moved - u[j]) : 0.0;
      u[j] = 0.0;
    });
  }
}

/// `rest` is in the sets.
Units forced_units(BoundProblem& problem, const Outline& outline, View rest) {
  Units units(outline);
  arma::vec point(units.size(), arma::fill::zeros);
  arma::vec residuals = point;
  std::vector<bool> is_held(problem.rows().offset);
  for (const BoundProblem::Part& part : problem.parts()) {
    arma::vec steps(part.size);
    for (std::size_t i = 0; i < part.size; ++i) {
      steps[i] = units.step(part.offset + i);
    }
    // The projection is repeated in these steps, since the Euclidean one depends on the units.
    const Span u = part.of(point);
    part.block.set().calls_user() ? assign(u, part.read(rest)) : part.block.set().project(u, steps);
    const Span moved = part.of(residuals);
    try {
      part.block.op().evaluate(u, moved);
      part.block.step_from(u, arma::vec(part.size, arma::fill::zeros), steps, moved);
    } catch (const NumericalFailure&) {
      assign(moved, u);  // a map may be infinite there
    }
    const BlockSet& set = part.block.set();
    for (std::size_t i = 0; i < part.size; ++i) {
      const bool is_on_box =
          !set.lower().empty() && (moved[i] == set.lower()[i] || moved[i] == set.upper()[i]);
      is_held[part.offset + i] = is_on_box || moved[i] == 0.0;
    }
    for_entries(part.size, [&](std::size_t i) { moved[i] = (u[i] - moved[i]) / steps[i]; });
  }
  find_row_residuals(problem, units, point, problem.rows().of(residuals));
  units.include_forcing(point, residuals, std::move(is_held));
  return units;
}

bool has_unknown_curvature(BoundProblem& problem) {
  return std::ranges::any_of(problem.parts(), [](const BoundProblem::Part& part) {
    return std::ranges::any_of(part.block.op().pieces(), [](const auto& piece) {
      return is_opaque(*piece.action) || piece.action->traits().curves;
    });
  });
}

void estimate_curvature(const BoundProblem::Part& part, const Units& units, View rest,
                        Span curvature) {
  arma::vec least(part.size);
  arma::vec size(part.size);
  arma::vec force(part.size);
  const auto known = [](const Units::Sizes& sizes) {
    return sizes.forced > 0.0 ? sizes.forced : sizes.offered;
  };
  for (std::size_t i = 0, k = part.offset; i < part.size; ++i, ++k) {
    least[i] = units.unknown_sizes(k).forced * units.scale(k);
    size[i] = known(units.unknown_sizes(k)) * units.scale(k);
    force[i] = known(units.equation_sizes(k)) / units.scale(k);
  }
  const BlockOperator& op = part.block.op();
  for (const auto& piece : op.pieces()) {
    piece.action->estimate_curvature({piece.read(least), piece.read(size), piece.read(force)},
                                     piece.read(op.offset()), piece.of(curvature));
  }
  probe_curvature(part.block, rest, {least, size, force}, curvature);
  for (double& entry : curvature) entry = std::isfinite(entry) ? entry : 0.0;
}

}  // namespace

Units find_units(BoundProblem& problem) {
  arma::vec rest(problem.rows().offset, arma::fill::zeros);
  for (const BoundProblem::Part& part : problem.parts()) part.block.set().project(part.of(rest));
  Outline outline = make_outline(problem, rest);
  if (has_unknown_curvature(problem)) {
    const Units first = forced_units(problem, outline, rest);
    for (const BoundProblem::Part& part : problem.parts()) {
      estimate_curvature(part, first, part.read(rest), part.of(outline.curvature));
    }
  }
  return forced_units(problem, outline, rest);
}

}  // namespace svip::detail
