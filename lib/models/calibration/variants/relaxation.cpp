#include "models/calibration/variants/relaxation.hpp"

#include <fmt/core.h>

#include "models/calibration/variants/whole_matrices.hpp"

namespace svip::detail::calibration {
namespace {

Model widened_by(Model model, double amount) {
  for (const auto& [table, change] : {std::pair(&model.lower, -amount), {&model.upper, amount}}) {
    table->off_diagonal += change;
    table->full.own() += change;
  }
  return model;
}

/// The most by which a lower bound is above its upper one; 0 if none is.
double crossing_of(const Model& model) {
  double worst = 0.0;
  for (std::size_t j = 0; j < model.n; ++j) {
    for (std::size_t i = j + 1; i < model.n; ++i)
      worst = std::max(worst, model.lower(i, j) - model.upper(i, j));
  }
  return worst;
}

void fall_back_on(const arma::mat& witness, const Model& model, CalibrationResult& result) {
  if (result.valid || witness.empty() || result.status == Status::infeasible) return;
  // It is on the edge of the cone, and the spare widening pays for a step inwards.
  for (double share = 1e-12; share < 1.0 && !result.valid; share *= 4.0) {
    arma::mat X =
        clipped_to_bounds(model, (1.0 - share) * witness + share * arma::diagmat(witness));
    result.valid = clears(model, X, model.floor, -singular_slack(model));
    if (result.valid) result.matrix = std::move(X);
  }
}

void state_relaxation(double amount, double needed, CalibrationResult& result) {
  result.relaxation = amount;
  if (amount == 0.0 || !result.valid) return;
  const bool is_sharp = amount - needed <= 1e-4 * amount;
  result.warnings.insert(
      result.warnings.begin(),
      fmt::format(
          "the constraints cannot all hold, so those off the diagonal were widened by "
          "{:.6g}{}",
          amount,
          is_sharp || needed == 0.0 ? "" : fmt::format("; at least {:.6g} is needed", needed)));
}

}  // namespace

CalibrationResult Relaxation::run(const Model& model, const CalibrationPoint& start,
                                  Job& job) const {
  const double crossing = crossing_of(model);
  std::optional<CalibrationResult> unrelaxed;
  if (crossing == 0.0) {
    unrelaxed = stage(model, start, {});
    unrelaxed->relaxation = 0.0;
    const bool needs_room = unrelaxed->status == Status::infeasible ||
                            (step > 0.0 && !unrelaxed->valid && !job.is_over());
    if (!needs_room) return std::move(*unrelaxed);
  }

  // Constraints that may widen never force a singular matrix, but a variance of zero does.
  Model firm = model;
  if (firm.floor_is_default && firm.upper.diagonal.min() < firm.floor) firm.floor = 0.0;
  firm.floor_is_default = firm.floor_is_default && firm.floor == 0.0;
  const std::optional<Widening> least = least_widening(firm);
  if (!least) {
    CalibrationResult result =
        unrelaxed ? std::move(*unrelaxed) : stage(widened_by(model, crossing + step), start, {});
    result.relaxation.reset();
    return result;
  }

  // The least amount leaves no matrix to spare, and no multiplier. Rounding needs whole steps.
  const double fine = job.run().tolerance() * least->scale;
  constexpr int most_tries = 60;
  double spare = step > 0.0 ? 0.5 * step + 1e-3 * std::min(step, fine) : fine;
  for (int attempt = 1;; ++attempt) {
    const Model wide = widened_by(firm, least->enough + spare);
    const bool is_last = attempt == most_tries || (step == 0.0 && spare > 1e-4 * least->scale);
    constexpr std::int64_t patience = 2000;
    CalibrationResult result = stage(wide, start, is_last ? Effort{} : Effort{patience});
    if (result.status == Status::solved || is_last || job.is_over()) {
      if (result.status == Status::infeasible && job.is_over()) job.leave_open(result, {});
      if (step == 0.0) fall_back_on(least->witness, wide, result);
      const bool is_rounded = step > 0.0 && result.valid;
      state_relaxation(is_rounded ? violation_of(model, result.matrix) : least->enough + spare,
                       least->needed, result);
      return result;
    }
    spare += step > 0.0 ? std::max(0.5 * step, 0.4 * spare) : 9.0 * spare;
  }
}

}  // namespace svip::detail::calibration
