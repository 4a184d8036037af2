#include "models/calibration/sparse/sparse_rounding.hpp"

#include "models/calibration/variants/rounding_search.hpp"

namespace svip::detail::calibration {
namespace {

class SparseRounding final : public RoundingSearch {
 public:
  SparseRounding(const SparseModel& model, const Grid& grid, chordal::ChordalPattern& pattern,
                 const SparseSolve& solve, Job& job)
      : RoundingSearch(model, grid, true, job),
        model_(model),
        grid_(grid),
        pattern_(pattern),
        solve_(solve),
        job_(job) {
    for (const bool on_diagonal : {true, false}) {
      model.for_each([&](std::size_t k, std::size_t i, std::size_t j) {
        if ((i == j) == on_diagonal) note_entry(i, j, model.lower[k], model.upper[k]);
      });
    }
  }

  [[nodiscard]] bool was_handed_over() const { return was_handed_over_; }

  CalibrationResult solve_part(SparseModel& model, SparseEstimate start, const Effort& effort) {
    return job_.part(effort, [&](const Options& options) {
      Run run(options);
      SparseFinding finding = solve_(model, std::move(start), run);
      was_handed_over_ = finding.outcome == Outcome::handed_over;
      CalibrationResult result;
      result.matrix = finding.estimate.matrix;
      result.multiplier = std::move(finding.estimate.factor);
      result.valid = finding.is_valid;
      result.lower_bound = finding.lower_bound;
      result.eigenvalue_floor = model.floor;
      result.conflict = std::move(finding.conflict);
      result.unchanged = result.valid && !model.input_was_edited &&
                         max_distance(result.matrix, model.target) == 0.0;
      run.summarise(finding.outcome, result);
      return result;
    });
  }

 private:
  CalibrationResult solve(const arma::vec& margins, double floor, const CalibrationPoint& start,
                          const Effort& effort) override {
    if (was_handed_over_) return {};
    const arma::vec shift = model_.tabulate(
        [&](std::size_t, std::size_t i, std::size_t j) { return i == j ? margins[j] : 0.0; });
    SparseModel lowered = model_;
    lowered.floor = floor;
    lowered.floor_is_default = false;
    lowered.unit -= margins;
    for (arma::vec* entries : {&lowered.target, &lowered.lower, &lowered.upper}) *entries -= shift;
    const Job::Restatement raised(job_, [&](std::any point) {
      std::any_cast<SparseEstimate&>(point).matrix += shift;
      return point;
    });
    CalibrationResult result =
        solve_part(lowered, {start.matrix - shift, start.multiplier}, effort);
    result.matrix += shift;
    return result;
  }

  [[nodiscard]] arma::mat rounded(const arma::mat& X) const override {
    return model_.tabulate([&](std::size_t k, std::size_t i, std::size_t j) {
      return grid_.nearest(X[k], model_.lower[k], model_.upper[k], i, j);
    });
  }

  [[nodiscard]] bool is_above(const arma::mat& X, double floor, double slack) const override {
    // A valid matrix is worth these few factorisations after the time limit.
    const DeadlineScope no_deadline({});
    arma::vec shifted = X;
    for (std::size_t j = 0; j < model_.n; ++j)
      shifted[model_.diagonal(j)] += slack * model_.unit[j] - floor;
    return pattern_.factorise(shifted);
  }

  [[nodiscard]] arma::mat uncorrelated(const arma::mat& X) const override {
    return model_.clipped(model_.tabulate(
        [&](std::size_t k, std::size_t i, std::size_t j) { return i == j ? X[k] : 0.0; }));
  }

  const SparseModel& model_;
  const Grid& grid_;
  chordal::ChordalPattern& pattern_;
  const SparseSolve& solve_;
  Job& job_;
  bool was_handed_over_ = false;
};

}  // namespace

std::optional<CalibrationResult> round_sparsely(const Calibration& settings,
                                                const Decimals& decimals, SparseModel& model,
                                                chordal::ChordalPattern& pattern,
                                                const SparseSolve& solve, SparseEstimate start,
                                                Job& job) {
  const Grid grid(decimals, model);
  model.for_each([&](std::size_t k, std::size_t i, std::size_t j) {
    const auto [lower, upper] = grid.within(model.lower[k], model.upper[k], i, j);
    if (lower > upper) grid.reject_bounds(settings, model, model.lower[k], model.upper[k], i, j);
    model.lower[k] = lower;
    model.upper[k] = upper;
  });
  SparseRounding rounding(model, grid, pattern, solve, job);
  CalibrationResult result = rounding.run(rounding.solve_part(model, std::move(start), {}));
  if (rounding.was_handed_over()) return std::nullopt;
  return result;
}

}  // namespace svip::detail::calibration
