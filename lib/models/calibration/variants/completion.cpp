#include "models/calibration/variants/completion.hpp"

#include <fmt/core.h>

#include "models/calibration/certificate.hpp"
#include "models/calibration/variants/determinant_ascent.hpp"
#include "models/calibration/variants/whole_matrices.hpp"

namespace svip::detail::calibration {
namespace {

class Completer {
 public:
  Completer(const Calibration& problem, const Model& model, Job& job)
      : model_(model), job_(job), gaps_(model.n, model.n, arma::fill::zeros) {
    for (std::size_t j = 0; j < model.n; ++j) {
      for (std::size_t i = 0; i < model.n; ++i) {
        if (!is_missing(problem, model, i, j)) continue;
        if (i == j) open_variances_.push_back(i);
        if (i != j) gaps_.at(i, j) = 1;
        has_gaps_ = true;
      }
    }
  }

  CalibrationResult run(const CalibrationPoint& start, const Effort& effort) {
    if (!has_gaps_) return job_.nearest(model_, start, effort);
    // As for an input that is valid, the default floor asks only for a positive definite matrix.
    const double floor = model_.floor_is_default ? 0.0 : model_.floor;
    Completion kept = above_floor(largest(known_entries(start)), {}, floor);
    if (kept.is_definite()) {
      CalibrationResult result = direct_result(model_, kept.matrix, "completion");
      result.unchanged = false;
      result.lower_bound = distance_of(model_, result.matrix);
      result.residuals.gap = 0.0;
      if (!clears(model_, result.matrix, model_.floor, 0.0)) result.eigenvalue_floor = floor;
      return with(std::move(kept), std::move(result));
    }

    // The rest of the tolerance may pay for a lower default floor.
    CalibrationResult result =
        job_.nearest(model_, start, {effort.iterations, effort.tolerance, 0.5});
    result.unchanged = false;
    if (result.status != Status::solved) return result;
    Completion moved = largest(result.matrix);
    if (moved.is_definite() && model_.floor_is_default) lower_floor_to(moved.matrix, result);
    moved = above_floor(std::move(moved), result.matrix, result.eigenvalue_floor);
    if (moved.is_definite()) return with(std::move(moved), std::move(result));
    if (job_.is_over()) {
      job_.leave_open(result, {});
    } else {
      result.warnings.emplace_back(
          "the known entries leave no room above the eigenvalue floor, so every completion has the "
          "same determinant there; this is one of them");
    }
    return result;
  }

 private:
  /// The nearest that they can be. The missing ones are those of the start.
  [[nodiscard]] arma::mat known_entries(const CalibrationPoint& start) const {
    return symmetric_of(model_.n, [&](std::size_t i, std::size_t j) {
      const bool is_started = gaps_.at(i, j) != 0 && !start.matrix.empty();
      return model_.clipped(is_started ? start.matrix.at(i, j) : model_.target.at(i, j), i, j);
    });
  }

  Completion largest(arma::mat X) {
    for (const arma::uword i : open_variances_) X.at(i, i) = model_.upper.diagonal[i];
    return complete_above(X, 0.0);
  }

  /// Known entries that have moved leave room for little more than the floor, which the largest
  /// determinant shares out unevenly. The result takes a floor that X clears, if its gap allows.
  void lower_floor_to(const arma::mat& X, CalibrationResult& result) const {
    Model lowered = model_;
    lowered.floor = result.eigenvalue_floor;
    if (lowered.floor == 0.0 || clears(model_, X, lowered.floor, 0.0)) return;
    for (int halving = 0; halving < 12 && !clears(model_, X, lowered.floor, 0.0); ++halving)
      lowered.floor *= 0.5;
    const double distance = distance_of(model_, X);
    const double bound =
        as_distance(dual_function(lowered, {model_.layout, result.multiplier}, distance).value);
    const double gap = distance_gap(model_, distance, bound);
    if (gap > job_.run().tolerance()) return;
    result.eigenvalue_floor = lowered.floor;
    result.lower_bound = bound;
    result.residuals.gap = gap;
  }

  /// The best one if it clears the floor; otherwise that with the largest determinant of X - floor
  /// I. `valid` is empty, or a completion that clears the floor and so spares the search for one.
  Completion above_floor(Completion best, const arma::mat& valid, double floor) {
    if (!best.is_definite() || floor == 0.0 || clears(model_, best.matrix, floor, 0.0)) return best;
    best = complete_above(valid.empty() || !open_variances_.empty() ? best.matrix : valid, floor);
    if (best.is_definite() && !clears(model_, best.matrix, floor, 0.0))
      best.kind = Completion::Kind::none;
    return best;
  }

  Completion complete_above(const arma::mat& X, double floor) {
    auto timer = job_.run().time(Phase::factorisation);
    arma::mat lowered = X;
    lowered.diag() -= floor;
    std::optional<arma::mat> closed = complete_chordal(lowered, gaps_);
    if (closed) {
      closed->diag() = X.diag();
      if (!clears(model_, *closed, floor, -singular_slack(model_))) return {};
      if (violation_of(model_, *closed) == 0.0)
        return {Completion::Kind::largest, std::move(*closed), 0.0};
    }
    timer.stop();
    const bool starts_closed = closed && !clears(model_, X, floor, 0.0);
    Completion found = ascend_determinant(
        model_, starts_closed ? clipped_to_bounds(model_, *closed) : X, gaps_, floor, job_);
    if (found.is_definite() && !is_surely_definite(model_, found.matrix))
      found.kind = Completion::Kind::none;
    return found;
  }

  [[nodiscard]] CalibrationResult with(Completion completion, CalibrationResult result) const {
    result.matrix = std::move(completion.matrix);
    result.residuals.dual = std::max(result.residuals.dual, completion.residual);
    if (completion.kind != Completion::Kind::largest) {
      job_.leave_open(result, fmt::format("the completion is too near to singular for the "
                                          "tolerance: a partial correlation of {:.1e} is left",
                                          completion.residual));
    }
    return result;
  }

  const Model& model_;
  Job& job_;
  GapMarks gaps_;
  std::vector<arma::uword> open_variances_;
  bool has_gaps_ = false;
};

}  // namespace

CalibrationResult complete_missing(const Calibration& problem, const Model& model,
                                   const CalibrationPoint& start, const Effort& effort, Job& job) {
  return Completer(problem, model, job).run(start, effort);
}

}  // namespace svip::detail::calibration
