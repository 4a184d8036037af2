#include "models/calibration/variants/rounding.hpp"

#include "models/calibration/variants/rounding_search.hpp"
#include "models/calibration/variants/whole_matrices.hpp"

namespace svip::detail::calibration {
namespace {

/// Moves the bounds inwards to the grid, and gives the first entry at which they would cross.
std::optional<Cell> tighten_to(const Grid& grid, Model& model) {
  for (Table* table : {&model.lower, &model.upper}) {
    // A bound on correlations is another number for each covariance.
    if (table->full.empty() && !model.deviation.empty() && std::isfinite(table->off_diagonal))
      table->full = {model.layout, table->off_diagonal};
  }
  for (std::size_t j = 0; j < model.n; ++j) {
    for (std::size_t i = j; i < model.n; ++i) {
      const auto [lower, upper] = grid.within(model.lower(i, j), model.upper(i, j), i, j);
      if (lower > upper) return Cell{i, j};
      for (const auto& [table, bound] : {std::pair(&model.lower, lower), {&model.upper, upper}}) {
        if (i == j) {
          table->diagonal[i] = bound;
        } else if (table->full.empty()) {
          table->off_diagonal = bound;
        } else {
          table->full.at(i, j) = table->full.at(j, i) = bound;
        }
      }
    }
  }
  return std::nullopt;
}

class DenseRounding final : public RoundingSearch {
 public:
  DenseRounding(const Model& model, const Grid& grid, const Stage& stage, bool may_blend, Job& job)
      : RoundingSearch(model, grid, may_blend, job),
        model_(model),
        grid_(grid),
        stage_(stage),
        job_(job) {
    for (std::size_t j = 0; j < model.n; ++j)
      note_entry(j, j, model.lower(j, j), model.upper(j, j));
    for (std::size_t j = 0; j < model.n; ++j) {
      for (std::size_t i = j + 1; i < model.n; ++i)
        note_entry(i, j, model.lower(i, j), model.upper(i, j));
    }
  }

 private:
  CalibrationResult solve(const arma::vec& margins, double floor, const CalibrationPoint& start,
                          const Effort& effort) override {
    Model lowered = model_;
    lowered.floor = floor;
    lowered.floor_is_default = false;
    for (arma::vec* diagonal : {&lowered.lower.diagonal, &lowered.upper.diagonal, &lowered.unit})
      *diagonal -= margins;
    lowered.target.add_to_diagonal(-margins);
    CalibrationPoint first = start;
    first.matrix.diag() -= margins;

    const Job::Restatement raised(job_, [&](std::any point) {
      std::any_cast<CalibrationPoint&>(point).matrix.diag() += margins;
      return point;
    });
    CalibrationResult result = stage_(lowered, first, effort);
    result.matrix.diag() += margins;
    return result;
  }

  [[nodiscard]] arma::mat rounded(const arma::mat& X) const override {
    return symmetric_of(model_.n, [&](std::size_t i, std::size_t j) {
      return grid_.nearest(X.at(i, j), model_.lower(i, j), model_.upper(i, j), i, j);
    });
  }

  [[nodiscard]] bool is_above(const arma::mat& X, double floor, double slack) const override {
    return clears(model_, X, floor, slack);
  }

  [[nodiscard]] arma::mat uncorrelated(const arma::mat& X) const override {
    return clipped_to_bounds(model_, arma::diagmat(X));
  }

  const Model& model_;
  const Grid& grid_;
  const Stage& stage_;
  Job& job_;
};

}  // namespace

CalibrationResult round_validly(const Calibration& problem, const Grid& grid, const Stage& stage,
                                const Model& model, const CalibrationPoint& start,
                                const Effort& effort, Job& job) {
  Model tight = model;
  if (const std::optional<Cell> crossed = tighten_to(grid, tight)) {
    const auto [i, j] = *crossed;
    if (!problem.relax || i == j)
      grid.reject_bounds(problem, model, model.lower(i, j), model.upper(i, j), i, j);
    return no_result(model, Status::infeasible);
  }
  CalibrationResult exact = stage(tight, start, effort);
  return DenseRounding(tight, grid, stage, !problem.factors, job).run(std::move(exact));
}

}  // namespace svip::detail::calibration
