#include "models/calibration/sparse/kept_zeros.hpp"

#include "models/calibration/sparse/sparse_points.hpp"

namespace svip::detail::calibration {

std::optional<KeptZeros> KeptZeros::if_quicker(const Model& model) {
  if (model.lower.full.empty() && model.upper.full.empty()) return std::nullopt;
  const auto is_entry = [&](std::size_t i, std::size_t j) {
    return i == j || model.lower(i, j) != 0.0 || model.upper(i, j) != 0.0;
  };
  // Beyond half of the entries the plan would only say no.
  if (2 * count_cells(model.layout, is_entry) > model.n * model.n) return std::nullopt;

  SparseModel sparse;
  static_cast<ModelScales&>(sparse) = model;
  sparse.kept = arma::regspace<arma::uvec>(0, model.n - 1);
  sparse.columns = factor::gather_lists(model.n, [&](const auto& add) {
    for (factor::Index j = 0; j < model.n; ++j) {
      for (factor::Index i = j; i < model.n; ++i) {
        if (is_entry(i, j)) add(j, i);
      }
    }
  });
  using Index = std::size_t;
  sparse.target = sparse.tabulate([&](Index, Index i, Index j) { return model.target.at(i, j); });
  sparse.lower = sparse.tabulate([&](Index, Index i, Index j) { return model.lower(i, j); });
  sparse.upper = sparse.tabulate([&](Index, Index i, Index j) { return model.upper(i, j); });
  sparse.weight = sparse.tabulate([&](Index, Index i, Index j) { return model.weight(i, j); });
  // As in a dense decomposition, the time limit waits.
  const DeadlineScope no_deadline({});
  KeptZeros zeros(std::move(sparse));
  return zeros.plan_.is_quicker() ? std::optional(std::move(zeros)) : std::nullopt;
}

Estimate KeptZeros::to_dense(const SparseEstimate& estimate) const {
  const std::size_t n = sparse_.n;
  Estimate dense{{n, arma::mat(in_full(sparse_, estimate.matrix, n))}};
  if (estimate.factor.empty()) return dense;
  arma::mat V(n, estimate.factor.n_rows, arma::fill::none);
  V.rows(sparse_.kept) = estimate.factor.t();
  dense.multiplier = {n, arma::mat(V * V.t())};
  return dense;
}

Finding KeptZeros::solve(Model& model, Estimate start, bool is_multiplier_given, Run& run,
                         BestBound& bound) {
  const DeadlineScope no_deadline({});
  auto setup = run.time(Phase::setup);
  sparse_.floor = model.floor;
  chordal::ChordalPattern pattern = arrange(sparse_, plan_);
  SparseEstimate first;
  if (!start.matrix.empty()) {
    first.matrix = sparse_.tabulate([&](std::size_t, std::size_t i, std::size_t j) {
      const auto [column, row] = std::minmax(sparse_.kept[i], sparse_.kept[j]);
      return start.matrix.at(row, column);
    });
    if (is_multiplier_given)
      first.factor = positive_factor(start.multiplier.own()).rows(sparse_.kept).t();
  }
  start = {};
  setup.stop();

  SparseFinding found =
      run_sparse_route(sparse_, pattern, plan_, std::move(first), true, run,
                       [this](const SparseEstimate& point) { return to_dense(point); });
  const auto timer = run.time(Phase::termination);
  if (std::exchange(model.floor, sparse_.floor) != sparse_.floor) bound.forget();
  Finding finding{.estimate = to_dense(found.estimate)};
  SymmetricMatrix& Z = finding.estimate.multiplier;
  if (found.outcome == Outcome::infeasible) {
    for (arma::uword& i : found.conflict) i = sparse_.kept[i];
    finding.kind = Finding::Kind::infeasible;
    finding.conflict = {std::move(found.conflict), std::move(Z)};
    return finding;
  }
  const double distance =
      found.is_valid ? weighted_distance(model, finding.estimate.matrix) : infinity;
  if (Z.empty()) Z = {model.layout, 0.0};
  bound.offer(Z, BestBound::Sign::certain, distance);
  if (!found.is_valid) return finding;
  // The bound is summed again, as the dense routes sum it.
  bound.record_gap(distance, run, found.is_at_rounding);
  if (found.outcome == Outcome::solved && run.residuals_meet(run.tolerance())) {
    finding.kind = Finding::Kind::solved;
  } else if (run.is_over()) {
    finding.kind = Finding::Kind::valid;
  }
  return finding;
}

}  // namespace svip::detail::calibration
