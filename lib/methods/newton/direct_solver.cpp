#include "methods/newton/direct_solver.hpp"

#include <algorithm>
#include <cstring>

#include "support/sided_sets.hpp"

namespace svip::detail {
namespace {

/// Signs for the rows that make the matrix symmetric, as a saddle-point problem has; or none.
std::vector<double> symmetrising_signs(const NewtonMatrix& matrix) {
  const std::shared_ptr<const SparseRows> rows = matrix.form.S.to_rows();
  const SparseRows columns = rows->transposed();
  SidedSets sets(matrix.order());
  for (std::size_t i = 0; i < rows->rows(); ++i) {
    if (!std::ranges::equal(rows->columns_of(i), columns.columns_of(i))) return {};
    for (std::size_t e = 0; e < rows->columns_of(i).size(); ++e) {
      const double left = rows->values_of(i)[e];
      const double right = columns.values_of(i)[e];
      // The two were scaled separately, so they agree only to rounding.
      if (std::abs(std::abs(left) - std::abs(right)) > 1e-13 * std::abs(left)) return {};
      if (rows->columns_of(i)[e] < i) sets.join(i, rows->columns_of(i)[e], left * right < 0.0);
    }
  }
  for (const auto* entries : {&matrix.off_diagonal, &matrix.schur}) {
    for (const auto [row, column] : entries->positions) sets.join(row, column, false);
  }
  std::vector<double> signs(matrix.order());
  for (std::size_t k = 0; k < signs.size(); ++k) {
    const SidedSets::Position position = sets.find(k);
    if (sets.has_one_side(position.root)) return {};
    signs[k] = position.opposite ? -1.0 : 1.0;
  }
  return signs;
}

}  // namespace

DirectSolver::DirectSolver(const NewtonMatrix& matrix, KeptAnalysis& kept)
    : matrix_(matrix),
      kept_(kept),
      right_side_(matrix.order(), arma::fill::none),
      residual_(matrix.order(), arma::fill::none),
      correction_(matrix.order(), arma::fill::none) {
  if (!matrix.form.is_symmetric) row_signs_ = symmetrising_signs(matrix);
  const bool is_symmetric = matrix.form.is_symmetric || !row_signs_.empty();

  constexpr std::uint32_t absent = UINT32_MAX;
  std::vector<std::uint32_t> places(matrix.order());
  for (const Range& range : matrix.eliminated_ranges) {
    std::fill_n(&places[range.offset], range.size, absent);
  }
  std::uint32_t order = 0;
  for (std::uint32_t k = 0; k < places.size(); ++k) {
    if (places[k] == absent) continue;
    places[k] = order++;
    if (matrix.eliminated != nullptr) unknowns_.push_back(k);
  }
  gathered_.set_size(unknowns_.size());
  floors_.resize(order);

  std::vector<SparseFactor::Position> positions;
  const std::size_t changing = matrix.off_diagonal.values.size() + matrix.schur.values.size();
  positions.reserve(matrix.form.S.entry_count() / (is_symmetric ? 2 : 1) + 2 * order + changing);
  values_.reserve(positions.capacity());
  matrix.form.S.for_each([&](std::size_t i, std::size_t j, double value) {
    if (places[i] == absent || places[j] == absent || (is_symmetric && j > i)) return;
    positions.push_back({places[i], places[j]});
    values_.push_back(row_signs_.empty() ? value : row_signs_[i] * value);
  });
  fixed_count_ = values_.size();
  for (std::uint32_t k = 0; k < order; ++k) positions.push_back({k, k});
  for (const auto* entries : {&matrix.off_diagonal, &matrix.schur}) {
    for (const auto [row, column] : entries->positions) {
      if (row == column) schur_diagonal_.push_back(positions.size());
      positions.push_back({places[row], places[column]});
      if (!is_symmetric && row != column) positions.push_back({places[column], places[row]});
    }
  }
  values_.resize(positions.size());

  const auto kind = is_symmetric ? SparseFactor::Kind::ldl : SparseFactor::Kind::lu;
  const auto same = [](SparseFactor::Position left, SparseFactor::Position right) {
    return left.row == right.row && left.column == right.column;
  };
  if (order == 0) {
    kept.cost = {};
    kept.positions.clear();
    return;
  }
  if (kind == kept.kind && std::ranges::equal(positions, kept.positions, same)) return;
  kept.positions.clear();  // an analysis that throws must not be taken for done
  kept.cost = kept.factor.analyse(kind, order, positions);
  kept.kind = kind;
  // The cost is infinite, too, if a time limit left no room for the analysis.
  if (kept.cost.entries < infinity) kept.positions = std::move(positions);
}

bool DirectSolver::prepare() {
  if (floors_.empty()) return true;
  const auto sign = [&](std::size_t k) { return row_signs_.empty() ? 1.0 : row_signs_[k]; };
  std::size_t next = fixed_count_;
  for (std::size_t i = 0; i < floors_.size(); ++i) {
    const std::size_t k = unknowns_.empty() ? i : unknowns_[i];
    values_[next++] = sign(k) * matrix_.diagonal[k];
    floors_[i] = sign(k) * matrix_.floors[k];
  }
  for (const auto* entries : {&matrix_.off_diagonal, &matrix_.schur}) {
    for (std::size_t e = 0; e < entries->values.size(); ++e) {
      const auto [row, column] = entries->positions[e];
      values_[next++] = sign(row) * entries->values[e];
      if (kept_.kind == SparseFactor::Kind::lu && row != column)
        values_[next++] = entries->values[e];
    }
  }
  if (schur_diagonal_.empty()) return kept_.factor.factorise(values_, floors_);

  // A Schur complement is formed with rounding, which near the end makes it indefinite.
  double applied = 0.0;
  for (boost_ *= 0.1; boost_ < 1e-2; boost_ = std::max(1e-15, 20.0 * boost_)) {
    for (const std::size_t e : schur_diagonal_) values_[e] *= (1.0 + boost_) / (1.0 + applied);
    applied = boost_;
    if (kept_.factor.factorise(values_, floors_) && kept_.factor.repaired_pivots() == 0)
      return true;
  }
  boost_ = 0.0;
  return false;
}

double DirectSolver::solves_in_a_factor() const {
  const auto passes = static_cast<double>(matrix_.form.S.entry_count() + 10 * matrix_.order());
  return cost().work / (cost().entries + passes);
}

void DirectSolver::apply_factor(Span u) {
  if (floors_.empty()) return;
  for (std::size_t k = 0; k < row_signs_.size(); ++k) u[k] *= row_signs_[k];
  if (matrix_.eliminated == nullptr) return kept_.factor.solve(u);
  for (std::size_t i = 0; i < unknowns_.size(); ++i) gathered_[i] = u[unknowns_[i]];
  kept_.factor.solve(gathered_);
  for (std::size_t i = 0; i < unknowns_.size(); ++i) u[unknowns_[i]] = gathered_[i];
}

double DirectSolver::find_residual(View u) {
  matrix_.apply(u, residual_);
  for_entries(u.size(), [left = residual_.memptr(), right = right_side_.memptr()](std::size_t k) {
    left[k] = right[k] - left[k];
  });
  for (const Range& range : matrix_.eliminated_ranges) fill(range.of(residual_), 0.0);
  const View weights = matrix_.error_weights;
  if (weights.empty()) return max_norm(residual_);
  return largest_of(u.size(), [&](std::size_t k) { return weights[k] * residual_[k]; });
}

double DirectSolver::correct(Span u) {
  add_scaled(u, 1.0, correction_);
  if (matrix_.eliminated != nullptr) {
    const std::size_t size = matrix_.form.size();
    matrix_.form.S.apply(View(correction_).first(size), Span(residual_).first(size));
    matrix_.eliminated->respond(residual_, u);
  }
  return find_residual(u);
}

LinearSolver::Errors DirectSolver::solve(Span u, double enough) {
  constexpr int most_passes = 8;
  const bool eliminates = matrix_.eliminated != nullptr;
  if (!eliminates && enough == infinity) {
    apply_factor(u);
    return {};
  }
  assign(right_side_, u);
  Errors errors;
  if (eliminates) {
    for (const std::uint32_t k : unknowns_) u[k] = 0.0;
    errors.scale = find_residual(u);
    errors.last = infinity;
  } else {
    apply_factor(u);
    errors.first = errors.last = find_residual(u);
    errors.scale = max_norm(right_side_) + 1e-3 * max_norm(u);
    enough = std::max(enough, 1e-15 * errors.scale);
  }
  for (int pass = 0; pass < most_passes && (errors.last > enough || (eliminates && pass == 0));
       ++pass) {
    correction_.swap(residual_);
    apply_factor(correction_);
    const double error = correct(u);
    if (errors.last == infinity) errors.first = error;
    if (!(error < errors.last)) {
      if (errors.last == infinity) break;
      correction_ *= -1.0;
      eliminates ? static_cast<void>(correct(u)) : add_scaled(u, 1.0, correction_);
      break;
    }
    if (error > 0.5 * std::exchange(errors.last, error)) break;
  }
  return errors;
}

}  // namespace svip::detail
