#include "models/calibration/variants/rounding_search.hpp"

#include <fmt/core.h>

namespace svip::detail::calibration {
namespace {

/// The margins of the variables, relative to their units. Each grows until it meets a conflict.
class Margins {
 public:
  Margins(const arma::vec& first, arma::vec most)
      : values_(arma::min(first, most)), most_(std::move(most)), least_(values_ / 20.0) {}

  [[nodiscard]] const arma::vec& values() const { return values_; }

  /// These are false if none can change.
  bool grow() { return become(arma::min(2.0 * values_, most_)); }
  bool give_way(const std::vector<arma::uword>& conflict) {
    // Where a conflict is of the whole matrix, the variables that are named stand for them all.
    const bool is_local = !conflict.empty() && 2 * conflict.size() < values_.n_elem;
    arma::vec lower = values_;
    for (std::size_t i = 0; i < lower.n_elem; ++i) {
      if (is_local && !std::ranges::binary_search(conflict, i)) continue;
      const bool is_named = is_local || std::ranges::binary_search(conflict, i) || conflict.empty();
      lower[i] = 0.6 * lower[i] < least_[i] ? 0.0 : 0.6 * lower[i];
      if (is_named) most_[i] = lower[i];
    }
    return become(lower);
  }

 private:
  bool become(const arma::vec& values) {
    return max_distance(std::exchange(values_, values), values) > 0.0;
  }

  arma::vec values_;
  arma::vec most_;
  arma::vec least_;
};

}  // namespace

RoundingSearch::RoundingSearch(const ModelScales& model, const Grid& grid, bool may_blend, Job& job)
    : scales_(model),
      grid_(grid),
      may_blend_(may_blend),
      job_(job),
      floor_(model.floor),
      noise2_(model.n, arma::fill::zeros),
      height_(model.n),
      room_(model.n) {}

void RoundingSearch::note_entry(std::size_t i, std::size_t j, double lower, double upper) {
  const double unit = std::sqrt(scales_.unit[i]) * std::sqrt(scales_.unit[j]);
  const double step2 = lower == upper ? 0.0 : square(grid_.step(i, j) / unit);
  noise2_[i] += step2;
  if (i == j) {
    height_[i] = (upper - scales_.floor) / unit;
    room_[i] = std::clamp(0.99 * height_[i], 0.0, 0.99);
    return;
  }
  noise2_[j] += step2;
  const double least = std::abs(clip(0.0, lower, upper)) / unit;
  if (least == 0.0) return;
  const double room = std::max(0.0, 0.75 * (std::sqrt(height_[i] * height_[j]) - least));
  for (const std::size_t k : {i, j}) room_[k] = std::min(room_[k], room);
}

bool RoundingSearch::survives(const arma::mat& X, double slack) {
  const auto timer = job_.run().time(Phase::termination);
  return is_above(rounded(X), floor_, slack);
}

CalibrationResult RoundingSearch::run(CalibrationResult exact) {
  CalibrationResult& result = exact;
  if (!result.valid) return result;
  if (result.unchanged && max_distance(rounded(result.matrix), result.matrix) == 0.0) return result;
  // Only an input that is left alone is excused from the default floor.
  if (std::exchange(result.unchanged, false)) result.eigenvalue_floor = floor_;
  floor_ = result.eigenvalue_floor;
  const bool is_forced_singular = scales_.floor_is_default && floor_ == 0.0;
  const double slack = singular_slack(scales_);
  slack_ = is_forced_singular ? slack : floor_ == 0.0 || scales_.floor_is_default ? -slack : 0.0;

  if (!survives(result.matrix, slack_) && !search_margins(result) &&
      // The constraints may hold an eigenvalue at a floor that was asked for.
      (scales_.floor_is_default || !survives(result.matrix, slack))) {
    result.valid = false;
    job_.leave_open(result, fmt::format("no matrix was found that is valid with {}, though none is "
                                        "proved impossible; more `decimals`, or `relax`, may help",
                                        grid_.decimals().text()));
    return result;
  }
  result.matrix = rounded(result.matrix);
  return result;
}

bool RoundingSearch::search_margins(CalibrationResult& result) {
  // Errors that are uniform within half a step have a norm of 2 / sqrt(12) times that of a row of
  // steps. It is less in the few directions where the answer is singular.
  const arma::vec noise = arma::sqrt(noise2_);
  Margins margins(0.6 * noise + 4.0 * singular_slack(scales_), room_);
  const arma::vec steps = arma::nonzeros(noise) / std::sqrt(static_cast<double>(scales_.n));
  const Effort effort{.iterations = std::max<std::int64_t>(1000, 2 * result.iterations),
                      .tolerance = steps.empty() ? 0.0 : std::min(1e-4, 0.01 * steps.min())};
  // A conflict that shows before any iteration costs little, and each may be of a single block.
  constexpr int most_solves = 12;
  for (int solves = 0; solves < most_solves && !job_.is_over();) {
    CalibrationResult inner = solve(margins.values() % scales_.unit, floor_, result, effort);
    if (inner.valid && survives(inner.matrix, slack_)) {
      if (inner.status != Status::solved && (job_.is_over() || !may_blend_))
        job_.leave_open(result, inner.message);
      move_towards(inner, result);
      return true;
    }
    solves += inner.valid || inner.iterations > 0 ? 1 : 0;
    std::ranges::sort(inner.conflict);
    if (!(inner.valid ? margins.grow() : margins.give_way(inner.conflict))) break;
  }
  if (!job_.is_over() || !may_blend_ || result.shrinkage) return false;
  CalibrationResult plain;
  plain.matrix = uncorrelated(result.matrix);
  if (!survives(plain.matrix, slack_)) return false;
  job_.leave_open(result, {});
  move_towards(plain, result);
  return true;
}

void RoundingSearch::move_towards(const CalibrationResult& inner, CalibrationResult& result) {
  if (!may_blend_) {
    result.matrix = inner.matrix;
    result.loadings = inner.loadings;
    return;
  }
  const auto blend = [&](double share) -> arma::mat {
    return share == 1.0 ? inner.matrix : result.matrix + share * (inner.matrix - result.matrix);
  };
  // Eight bisections of its logarithm find the share to within a tenth.
  double too_little = 1e-9;
  double enough = 1.0;
  for (int step = 0; step < 8; ++step) {
    const double share = std::sqrt(too_little * enough);
    (survives(blend(share), slack_) ? enough : too_little) = share;
  }
  result.matrix = blend(enough);
  if (result.shrinkage && inner.shrinkage)
    *result.shrinkage += enough * (*inner.shrinkage - *result.shrinkage);
}

}  // namespace svip::detail::calibration
