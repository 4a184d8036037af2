#include "models/calibration/diagonal_dual.hpp"

#include "models/calibration/repair.hpp"

namespace svip::detail::calibration {

DiagonalDual::DiagonalDual(const Model& model, const DualStructure& structure, double margin)
    : model_(model),
      usual_weight_(structure.usual_weight),
      d_(model.root_weight * std::sqrt(usual_weight_ / model.typical_weight)),
      floor_(model.floor + margin * (model.unit - model.floor)),
      b_(arma::square(d_) % (model.unit - floor_)),
      blocks_(structure.blocks),
      targets_(b_),
      sizes_(b_) {
  const std::size_t count =
      blocks_.empty() ? model.n : blocks_.back().offset + blocks_.back().target.n_elem;
  for (arma::vec* list : {&targets_, &compliances_, &sizes_}) list->resize(count);
  for (StiffBlock& block : blocks_) {
    const arma::vec d = d_(block.variables);
    const arma::vec root = arma::sqrt(b_(block.variables));
    block.input %= d * d.t();
    block.target %= d * d.t();
    block.part_of(targets_) = block.target;
    block.part_of(compliances_) = block.compliance;
    block.part_of(sizes_) = root * root.t();
  }
}

/// G + Y = X - Z, and G has the diagonal of X.
arma::vec DiagonalDual::start(const Estimate& estimate) const {
  arma::vec y(targets_.n_elem, arma::fill::zeros);
  const SymmetricMatrix& Z = estimate.multiplier;
  if (Z.empty()) return y;
  const double objective_scale = square(model_.typical_weight);
  for_columns_in_order(
      layout(), [&](std::size_t j) { y[j] = -Z.at(j, j) / (objective_scale * square(d_[j])); });
  for (const StiffBlock& block : blocks_) {
    arma::mat Y = block.part_of(y);
    for_own_pairs(block, [&](std::size_t k, std::size_t i, std::size_t j) {
      const double scale = d_[i] * d_[j];
      Y[k] = scale * estimate.matrix.at(i, j) - Z.at(i, j) / (objective_scale * scale) -
             block.input[k];
    });
    Y = arma::symmatl(Y);
  }
  layout().team().add_up(y);
  return y;
}

/// X <- T X T', where T = L_wanted L^-1 within each block comes from two Cholesky factors. That
/// keeps X positive semidefinite, as overwriting the entries would not.
void DiagonalDual::meet_fixed_entries(SymmetricMatrix& X) const {
  if (std::ranges::none_of(blocks_, &StiffBlock::has_fixed_entries)) return;
  X.mirror();
  std::vector<std::pair<const StiffBlock*, arma::mat>> congruences;
  for (const StiffBlock& block : blocks_) {
    if (!block.has_fixed_entries) continue;
    const arma::mat own = gather_block(layout(), block.variables,
                                       [&](std::size_t i, std::size_t j) { return X.at(i, j); });
    const arma::uvec fixed = arma::find(block.compliance == 0.0);
    arma::mat wanted = own;
    wanted(fixed) = block.target(fixed);
    wanted.diag() = b_(block.variables);
    arma::mat from;
    arma::mat to;
    if (!own.is_finite() || !arma::chol(from, own) || !arma::chol(to, wanted)) continue;
    congruences.emplace_back(&block,
                             arma::solve(arma::trimatu(from), to, arma::solve_opts::fast).t());
  }
  for (const bool is_first_side : {true, false}) {
    for (const auto& [block, T] : congruences)
      X.own().rows(block->variables) = T * X.own().rows(block->variables);
    if (is_first_side) X = SymmetricMatrix::transpose_of(X.cells());
  }
}

arma::mat DiagonalDual::multiply(const arma::mat& V) const {
  arma::mat product = model_.target.times(V.each_col() % d_);
  product.each_col() %= d_;
  return product + V.each_col() % (b_ - arma::square(d_) % model_.target.diagonal());
}

void DiagonalDual::finish(Estimate& estimate, Run& run) const {
  const std::size_t n = model_.n;
  SymmetricMatrix& X = estimate.matrix;
  SymmetricMatrix& Z = estimate.multiplier;
  meet_fixed_entries(X);
  const arma::vec diagonal = X.diagonal();
  const arma::vec forces = Z.diagonal();
  arma::vec to_model = arma::sqrt((model_.unit - floor_) / diagonal);
  to_model(arma::find(diagonal <= 0.0)).zeros();
  const arma::vec inverse_root = 1.0 / arma::sqrt(model_.unit);
  // As in the splitting routes, a gradient step is 1 / (weight + penalty) long. The cap, far above
  // what correlations cause, keeps one huge entry from excusing the errors of all others.
  constexpr double largest_penalty = 100.0;
  arma::vec root_penalty = arma::sqrt(forces / b_);
  if (!model_.is_graded)
    root_penalty.fill(std::sqrt(std::min(arma::accu(forces) / arma::accu(b_), largest_penalty)));
  const double objective_scale = square(model_.typical_weight);

  const arma::vec column_errors = by_column(layout(), [&](std::size_t j) {
    double largest = 0.0;
    for (std::size_t i = j + 1; i < n; ++i) {
      const double scale = d_[i] * d_[j];
      X.at(i, j) *= to_model[i] * to_model[j];
      const double weight2 = model_.element_weight.empty()
                                 ? 1.0
                                 : square(model_.element_weight.at(i, j) / usual_weight_);
      const double gradient = weight2 * (X.at(i, j) - model_.target.at(i, j)) - Z.at(i, j) / scale;
      const double moved = X.at(i, j) - gradient / (weight2 + root_penalty[i] * root_penalty[j]);
      const double move = model_.clipped(moved, i, j) - X.at(i, j);
      largest = std::max(largest, std::abs(move) * inverse_root[i] * inverse_root[j]);
      Z.at(i, j) *= objective_scale * scale;
    }
    X.at(j, j) = model_.unit[j];
    Z.at(j, j) *= objective_scale * square(d_[j]);
    return largest;
  });
  run.record({.primal = 0.0, .dual = max_norm(column_errors)});
}

bool DiagonalDual::confirm(Estimate& estimate, Run& run, BestBound& bound, double* work,
                           bool at_rounding) const {
  clip_to_bounds(model_, estimate.matrix);
  if (model_.is_graded) {
    // Errors of this size, in all entries together, stay within the margin.
    const double share = singular_slack(model_) / std::sqrt(static_cast<double>(model_.n));
    snap_to_multiplier(model_, estimate.multiplier, share, estimate.matrix);
  }
  const double distance = weighted_distance(model_, estimate.matrix);
  bound.offer(std::move(estimate.multiplier), BestBound::Sign::certain);
  bound.record_gap(distance, run, at_rounding);
  if (run.residuals_meet(run.tolerance()) && clears_floor(model_, estimate.matrix, 0.0, work))
    return true;
  estimate.multiplier = bound.multiplier();  // the next route may start from here
  return false;
}

}  // namespace svip::detail::calibration
