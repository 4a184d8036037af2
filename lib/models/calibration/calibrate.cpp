#include "svip/calibrate.hpp"

#include <fmt/format.h>

#include "linalg/packed.hpp"
#include "models/calibration/input_checks.hpp"
#include "models/calibration/repair.hpp"
#include "models/calibration/routes.hpp"
#include "models/calibration/user_scale.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip {
namespace detail::calibration {
namespace {

/// Up to this order, the search for a valid matrix is quick enough to follow a time limit.
constexpr std::size_t quick_search_order = 200;

class Calibrator {
 public:
  Calibrator(const Calibration& problem, const Options& options)
      : problem_(problem), options_(options), run_(options) {}

  CalibrationResult run(const CalibrationPoint& start) {
    {
      const auto timer = run_.time(Phase::setup);
      check_method_options();
      model_ = make_model(problem_, result_.warnings);
      require_route_memory();
      answer_ = to_model_scale(problem_, model_, start);
    }
    run_.translate_points([this](std::any answer) {
      return to_user_scale(problem_, model_, std::any_cast<Answer>(std::move(answer)));
    });
    Outcome outcome = Outcome::open;
    try {
      outcome = solve();
    } catch (const NumericalFailure& failure) {
      run_.fail(failure.what());
      answer_ = {};
    }
    conclude(outcome);
    run_.summarise(outcome, result_);
    return std::move(result_);
  }

 private:
  void check_method_options() const {
    check_options(options_);
    const Parameters& given = options_.parameters;
    for (const auto* parameter : {&given.H, &given.R, &given.S}) {
      if (*parameter && Matrix::of(**parameter).kind() != Matrix::Kind::scalar) {
        reject(in_field("parameters"), "H, R and S must be numbers in a calibration");
      }
    }
    static_cast<void>(make_settings(options_, {1, 1, 1}, Method::admm));
  }

  void require_route_memory() const {
    const double plain = !leaves_route_open(options_)             ? 71.0
                         : model_.has_only_diagonal_constraints() ? 8.0
                                                                  : 25.0;
    // A graded decomposition keeps the matrix, a level's decomposition and products with both.
    const double squares = plain + (model_.is_graded ? 8.0 : 0.0);
    require_memory(squares * sizeof(double) * square(static_cast<double>(model_.n)),
                   fmt::format("calibrating {} variables", model_.n));
  }

  Outcome solve() {
    if (clipping_suffices()) return Outcome::solved;
    if (leaves_route_open(options_) && model_.has_only_diagonal_constraints()) {
      if (const Outcome outcome = solve_on_the_dual(); run_.ends_with(outcome)) return outcome;
    }
    for (bool use_face = true;;) {
      FixedBlocks blocks;
      const Outcome outcome =
          proves_block_infeasible(blocks) ? Outcome::infeasible : split(blocks, use_face);
      if (outcome != Outcome::infeasible) return outcome;
      if (answer_.conflict.empty()) {
        use_face = false;
      } else if (!lowers_default_floor()) {
        return outcome;
      }
      answer_ = {};
      if (run_.is_over()) return Outcome::open;
    }
  }

  Outcome solve_on_the_dual() {
    if (!model_.is_graded) {
      result_.method = "low-rank";
      const Outcome outcome = run_low_rank(model_, run_, answer_, bound_);
      if (run_.ends_with(outcome)) return outcome;
    }
    result_.method = "dual-newton";
    return (model_.is_graded ? run_graded_newton : run_dual_newton)(model_, run_, answer_, bound_);
  }

  /// The nearest point of the box is the answer if it clears the floor.
  bool clipping_suffices() {
    const auto timer = run_.time(Phase::termination);
    arma::mat clipped = model_.target;
    clip_to_bounds(model_, clipped);
    const bool moved = max_distance(clipped, model_.target) > 0.0;
    if (moved && !leaves_route_open(options_)) return false;
    const bool unchanged = !moved && !model_.input_was_edited;
    arma::mat work(model_.n, model_.n, arma::fill::none);
    const double floor = unchanged && model_.floor_is_default ? 0.0 : model_.floor;
    if (moved) mirror_lower(model_.n, clipped.memptr());
    // Beside large variances the default floor alone is lost in rounding.
    const double slack = model_.floor_is_default ? -singular_slack(model_) : 0.0;
    const bool clears = floor > 0.0 ? clears_floor(model_, clipped, slack, work.memptr())
                                    : is_definite_where_it_varies(model_, clipped, work.memptr());
    if (!clears) return false;
    model_.floor = floor;
    work.zeros();
    const double distance = weighted_distance(model_, clipped);
    answer_ = {std::move(clipped), std::move(work), true, distance, {}};
    is_clipped_ = true;
    result_.unchanged = unchanged;
    result_.method = leaves_route_open(options_) ? "direct" : to_string(settings().method);
    run_.record({.primal = 0.0, .dual = 0.0, .gap = 0.0});
    return true;
  }

  [[nodiscard]] Settings settings() const {
    const std::size_t size = packed_size(model_.n);
    return make_settings(options_, {size, size, size}, Method::admm);
  }

  bool proves_block_infeasible(FixedBlocks& blocks) {
    const auto timer = run_.time(Phase::setup);
    result_.method = to_string(settings().method);
    blocks = inspect_fixed_blocks(model_);
    // Beside large variances the default floor is lost in the rounding of a singular block.
    if (model_.floor_is_default && model_.floor > 0.0 && !blocks.null_vectors.empty()) {
      drop_floor();
      blocks = inspect_fixed_blocks(model_);
    }
    if (blocks.least_room >= 0.0) return false;
    limit_room(model_, blocks.weakest * blocks.weakest.t(), answer_);
    return !answer_.conflict.empty();
  }

  Outcome split(FixedBlocks& blocks, bool use_face) {
    if (!use_face) blocks.null_vectors.reset();
    // Even past a limit, one iteration leaves a matrix to return.
    const auto run_to_the_end = [&](const auto& route) {
      Outcome outcome = route();
      while (!run_.ends_with(outcome)) outcome = route();
      return outcome;
    };
    const auto fused = [&] { return run_fused_admm(model_, blocks, run_, answer_, bound_); };
    if (leaves_route_open(options_)) return run_to_the_end(fused);
    const Outcome outcome = run_to_the_end(
        [&] { return run_named_method(model_, blocks, options_, run_, answer_, bound_); });
    if (outcome == Outcome::solved && !answer_.valid && !proves_published_answer()) {
      result_.warnings.push_back(fmt::format(
          "the published stop rule left a matrix that is not {}; the default method finished it",
          answer_.valid ? "proved nearest" : "valid"));
      answer_.valid = false;
      answer_.forces.reset();
      return run_.is_over() ? Outcome::open : run_to_the_end(fused);
    }
    return outcome;
  }

  /// The paper's rule is absolute, so small entries or weights meet it anywhere.
  bool proves_published_answer() {
    return make_valid(true) && run_.residuals_meet(published_slack * run_.tolerance());
  }

  void drop_floor() {
    model_.floor = 0.0;
    bound_.forget();
  }

  /// After a proof that the floor cannot be met: true if it was our floor, and may be the only
  /// cause.
  bool lowers_default_floor() {
    if (!model_.floor_is_default || model_.floor == 0.0) return false;
    drop_floor();
    limit_room(model_, answer_.multiplier, answer_);
    return answer_.conflict.empty();
  }

  bool make_valid(bool may_search) {
    const auto timer = run_.time(Phase::termination);
    answer_.valid = repair(model_, answer_.matrix, may_search);
    if (answer_.valid) bound_.record_gap(weighted_distance(model_, answer_.matrix), run_);
    return answer_.valid;
  }

  void conclude(Outcome outcome) {
    if (answer_.matrix.empty() || outcome == Outcome::infeasible) answer_.matrix = model_.target;
    if (outcome == Outcome::infeasible) {
      clip_to_bounds(model_, answer_.matrix);
      describe_conflict();
    } else if (!answer_.valid) {
      make_valid(run_.status(outcome) == Status::iteration_limit || model_.n <= quick_search_order);
    }
    const auto timer = run_.time(Phase::termination);
    if (outcome != Outcome::infeasible && !is_clipped_) bound_.hand_over(answer_);
    if (answer_.valid && model_.floor_is_default && model_.floor == 0.0 && !result_.unchanged) {
      result_.warnings.emplace_back(
          "the constraints force a singular or nearly singular matrix, so the eigenvalue floor is "
          "0; a Cholesky factorisation may fail");
    }
    result_.valid = answer_.valid;
    result_.distance = weighted_distance(model_, answer_.matrix);
    result_.lower_bound = answer_.lower_bound;
    if (outcome == Outcome::solved && !options_.published &&
        distance_gap(model_, result_.distance, result_.lower_bound) > run_.tolerance()) {
      result_.warnings.emplace_back(
          "the iterates converged to rounding, but the distance is too small for its lower bound "
          "to be sharp; the gap is measured by entry");
    }
    if (model_.cleared_distance2 > 0.0) {
      for (double* length : {&result_.distance, &result_.lower_bound})
        *length = std::sqrt(square(*length) + model_.cleared_distance2);
    }
    result_.objective = 0.5 * square(result_.distance);
    result_.eigenvalue_floor = model_.floor;
    static_cast<CalibrationPoint&>(result_) = to_user_scale(problem_, model_, std::move(answer_));
  }

  void describe_conflict() {
    constexpr std::size_t most_named = 12;
    std::vector<std::string> names;
    for (const arma::uword i : answer_.conflict) {
      result_.conflict.push_back(model_.kept[i]);
      if (names.size() < most_named) names.push_back(variable_name(problem_, model_.kept[i]));
    }
    const std::size_t unnamed = answer_.conflict.size() - names.size();
    result_.message = fmt::format(
        "the constraints on {} {}{} contradict each other: no matrix that meets them {}",
        names.size() == 1 ? "variable" : "variables", fmt::join(names, ", "),
        unnamed > 0 ? fmt::format(" and {} more", unnamed) : "",
        model_.floor > 0.0 ? fmt::format("has all eigenvalues at least {}", model_.floor)
                           : "is positive semidefinite");
  }

  const Calibration& problem_;
  const Options& options_;
  Run run_;
  Model model_;
  Answer answer_;
  BestBound bound_{model_};
  bool is_clipped_ = false;  // the answer is its own bound
  CalibrationResult result_;
};

}  // namespace
}  // namespace detail::calibration

CalibrationResult calibrate(const Calibration& problem, const Options& options,
                            const CalibrationPoint& start) {
  const detail::ThreadScope threads(options.threads, problem.matrix.n_elem);
  return detail::calibration::Calibrator(problem, options).run(start);
}

}  // namespace svip
