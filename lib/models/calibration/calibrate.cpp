#include "svip/calibrate.hpp"

#include <fmt/format.h>

#include "linalg/packed.hpp"
#include "models/calibration/conclusion.hpp"
#include "models/calibration/dense_calibration.hpp"
#include "models/calibration/repair.hpp"
#include "models/calibration/routes.hpp"
#include "models/calibration/sparse/kept_zeros.hpp"
#include "models/calibration/user_scale.hpp"
#include "support/agreement.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip {
namespace detail::calibration {
namespace {

/// Up to this order, the search for a valid matrix is quick enough to follow a time limit.
constexpr std::size_t quick_search_order = 200;

using Found = Finding::Kind;

/// The outcome of a solve, on the model's scale.
struct Verdict {
  Outcome outcome = Outcome::open;
  Estimate answer{};
  CalibrationResult result{};  ///< without its matrices and its Summary's counts
};

class Calibrator {
 public:
  /// It may lower the model's default floor.
  Calibrator(Model& model, const Options& options, bool may_go_sparse, Run& run)
      : model_(model), options_(options), run_(run), may_go_sparse_(may_go_sparse) {
    const auto setup = run_.time(Phase::setup);
    if (leaves_route_open(options_)) structure_ = find_dual_structure(model_);
    require_route_memory();
  }

  Verdict run(Estimate start, bool has_given_multiplier) {
    has_given_multiplier_ = has_given_multiplier;
    Finding finding;
    try {
      finding = solve(std::move(start));
    } catch (const NumericalFailure& failure) {
      run_.fail(failure.what());
    }
    const Outcome outcome = finding.kind == Found::solved       ? Outcome::solved
                            : finding.kind == Found::infeasible ? Outcome::infeasible
                                                                : Outcome::open;
    Estimate answer = conclude(std::move(finding), run_.status(outcome));
    return {outcome, std::move(answer), std::move(result_)};
  }

 private:
  void require_route_memory() const {
    const auto processes = static_cast<double>(model_.layout.team().size());
    const double bytes =
        dense_route_bytes(model_.n, model_.is_graded, options_, structure_.has_value());
    all_or_none(model_.layout.team(), [&] {
      require_memory(bytes / processes,
                     fmt::format("{}calibrating {} variables",
                                 processes > 1.0 ? "each process's part in " : "", model_.n));
    });
  }

  [[nodiscard]] bool may_go_on(const Finding& finding) const {
    return finding.kind == Found::open && !run_.is_over();
  }

  Finding solve(Estimate start) {
    if (std::optional<SymmetricMatrix> clipped = valid_by_clipping())
      return {Found::solved, {std::move(*clipped)}};
    if (structure_) {
      Finding finding = solve_on_the_dual(*structure_, std::exchange(start, {}));
      if (!may_go_on(finding)) return finding;
      start = std::move(finding.estimate);
    }
    if (leaves_route_open(options_) && may_go_sparse_) {
      Finding finding = solve_on_the_pattern(std::exchange(start, {}));
      if (finding.kind != Found::open || (run_.is_over() && run_.iterations() > 0)) return finding;
      start = std::move(finding.estimate);
    }
    for (bool use_face = true;;) {
      Finding finding = split(std::exchange(start, {}), use_face);
      if (finding.kind == Found::stuck_on_face) {
        use_face = false;
      } else if (finding.kind != Found::infeasible || !lowers_default_floor(finding.conflict)) {
        return finding;
      }
      if (run_.is_over()) return {};
    }
  }

  Finding solve_on_the_dual(const DualStructure& structure, Estimate start) {
    Finding finding{.estimate = std::move(start)};
    if (!model_.is_graded && structure.blocks.empty()) {
      result_.method = "low-rank";
      finding = run_low_rank(model_, structure, std::move(finding.estimate), run_, bound_);
      if (!may_go_on(finding)) return finding;
    }
    result_.method = "dual-newton";
    const auto route = model_.is_graded ? run_graded_newton : run_dual_newton;
    return route(model_, structure, std::move(finding.estimate), run_, bound_);
  }

  Finding solve_on_the_pattern(Estimate start) {
    auto setup = run_.time(Phase::setup);
    std::optional<KeptZeros> zeros = KeptZeros::if_quicker(model_);
    setup.stop();
    // Only the dense route can work on a face of the cone.
    if (!zeros || !fixed_blocks().null_vectors.empty()) return {.estimate = std::move(start)};
    result_.method = sparse_route_name;
    return zeros->solve(model_, std::move(start), has_given_multiplier_, run_, bound_);
  }

  /// The nearest point of the box is the answer if it clears the floor.
  std::optional<SymmetricMatrix> valid_by_clipping() {
    const auto timer = run_.time(Phase::termination);
    SymmetricMatrix clipped = model_.target;
    clip_to_bounds(model_, clipped);
    const bool moved =
        model_.layout.team().any(max_distance(clipped.own(), model_.target.own()) > 0.0);
    if (moved && !leaves_route_open(options_)) return std::nullopt;
    const bool unchanged = !moved && !model_.input_was_edited;
    SymmetricMatrix work(model_.layout);
    const double floor = unchanged && model_.floor_is_default ? 0.0 : model_.floor;
    if (moved) clipped.mirror();
    // Beside large variances the default floor alone is lost in rounding.
    const double slack = model_.floor_is_default ? -singular_slack(model_) : 0.0;
    const bool clears = floor > 0.0 ? clears_floor(model_, clipped, slack, work.data())
                                    : is_definite_where_it_varies(model_, clipped, work.data());
    if (!clears) return std::nullopt;
    model_.floor = floor;
    is_clipped_ = true;
    result_.unchanged = unchanged;
    result_.method = leaves_route_open(options_) ? "direct" : to_string(settings().method);
    run_.record({.primal = 0.0, .dual = 0.0, .gap = 0.0});
    return clipped;
  }

  [[nodiscard]] Settings settings() const {
    const std::size_t size = packed_size(model_.n);
    return make_settings(options_, {size, size, size}, Method::admm);
  }

  FixedBlocks fixed_blocks() {
    const auto timer = run_.time(Phase::setup);
    // A margin takes a quarter of the room, and never more than four times the tolerance.
    FixedBlocks blocks = inspect_fixed_blocks(model_, 16.0 * run_.tolerance());
    // Beside large variances the default floor is lost in the rounding of a singular block.
    if (model_.floor_is_default && model_.floor > 0.0 && !blocks.null_vectors.empty()) {
      drop_floor();
      blocks = inspect_fixed_blocks(model_, 16.0 * run_.tolerance());
    }
    return blocks;
  }

  Finding split(Estimate start, bool use_face) {
    result_.method = to_string(settings().method);
    FixedBlocks blocks = fixed_blocks();
    if (blocks.least_room < 0.0) {
      SymmetricMatrix Z(model_.layout, 0.0);
      Z.add_outer(1.0, blocks.weakest, blocks.weakest);
      RoomLimit limit = limit_room(model_, std::move(Z));
      if (limit.conflict)
        return {.kind = Found::infeasible, .conflict = std::move(*limit.conflict)};
    }
    // The first projections may be too rough to offer a multiplier.
    if (bound_.multiplier().empty()) bound_.offer({model_.layout, 0.0}, BestBound::Sign::certain);
    if (!use_face) blocks.null_vectors.reset();
    // Even past a limit, one iteration leaves a matrix to return.
    const auto run_to_the_end = [&](const auto& route, Estimate first) {
      Finding finding = route(std::move(first));
      while (may_go_on(finding)) finding = route(std::move(finding.estimate));
      return finding;
    };
    const auto fused = [&](Estimate from) {
      return run_fused_admm(model_, blocks, std::move(from), run_, bound_);
    };
    const auto named = [&](Estimate from) {
      return run_named_method(model_, blocks, options_, std::move(from), run_, bound_);
    };
    if (leaves_route_open(options_)) return run_to_the_end(fused, std::move(start));
    Finding finding = run_to_the_end(named, std::move(start));
    if (finding.kind == Found::settled) finding = check_published(std::move(finding.estimate));
    return may_go_on(finding) ? run_to_the_end(fused, std::move(finding.estimate))
                              : std::move(finding);
  }

  /// The paper's rule is absolute, so small entries or weights meet it anywhere.
  Finding check_published(Estimate settled) {
    const bool valid = make_valid(settled.matrix, true);
    if (valid && run_.residuals_meet(published_slack * run_.tolerance()))
      return {Found::solved, std::move(settled)};
    result_.warnings.push_back(fmt::format(
        "the published stop rule left a matrix that is not {}; the default method finished it",
        valid ? "proved nearest" : "valid"));
    settled.forces.reset();
    return {.estimate = std::move(settled)};
  }

  void drop_floor() {
    model_.floor = 0.0;
    bound_.forget();
  }

  /// After a proof that the floor cannot be met: true if it was our floor, and may be the only
  /// cause. Otherwise the conflict is left as one that holds without that floor.
  bool lowers_default_floor(Conflict& conflict) {
    if (!model_.floor_is_default || model_.floor == 0.0) return false;
    drop_floor();
    RoomLimit limit = limit_room(model_, conflict.certificate);
    if (limit.conflict) conflict = std::move(*limit.conflict);
    return !limit.conflict;
  }

  bool make_valid(SymmetricMatrix& X, bool may_search) {
    const auto timer = run_.time(Phase::termination);
    if (!repair(model_, X, may_search)) return false;
    bound_.record_gap(weighted_distance(model_, X), run_);
    return true;
  }

  Estimate conclude(Finding finding, Status status) {
    Estimate answer{.matrix = std::exchange(finding.estimate, {}).matrix};
    if (answer.matrix.empty()) answer.matrix = model_.target;
    if (status == Status::infeasible) {
      clip_to_bounds(model_, answer.matrix);
      result_.conflict = finding.conflict.variables;
    } else {
      const bool may_search = status == Status::iteration_limit || model_.n <= quick_search_order;
      result_.valid = finding.kind == Found::solved || finding.kind == Found::valid ||
                      make_valid(answer.matrix, may_search);
    }
    const auto timer = run_.time(Phase::termination);
    result_.distance = weighted_distance(model_, answer.matrix);
    if (status == Status::infeasible) {
      answer.multiplier = std::move(finding.conflict.certificate);
    } else {
      result_.lower_bound = is_clipped_ ? result_.distance : bound_.prove();
      answer.multiplier = bound_.release();
    }
    return answer;
  }

  Model& model_;
  const Options& options_;
  Run& run_;
  std::optional<DualStructure> structure_;
  BestBound bound_{model_};
  bool may_go_sparse_;
  bool has_given_multiplier_ = false;
  bool is_clipped_ = false;  // the answer is its own bound
  CalibrationResult result_;
};

/// With `restate` the caller has ruled out the sparse route, and reports points in its own terms.
CalibrationResult calibrate_statement(const Statement& statement, const Options& options,
                                      const CalibrationPoint& start, const RestatePoint& restate,
                                      Run& run) {
  check_method_options(options);
  std::vector<std::string> warnings;
  auto modelling = run.time(Phase::setup);
  Model model = make_model(statement, warnings);
  modelling.stop();
  Calibrator calibrator(model, options, !restate && statement.layout.team().is_solo(), run);
  auto setup = run.time(Phase::setup);
  Estimate first = to_model_scale(statement, model, start);
  setup.stop();
  run.translate_points([&](std::any estimate) {
    CalibrationPoint point =
        to_user_scale(statement, model, std::any_cast<Estimate>(std::move(estimate)));
    return restate ? restate(point) : std::any(std::move(point));
  });
  Verdict verdict = calibrator.run(std::move(first), statement.has(start.multiplier));

  auto termination = run.time(Phase::termination);
  CalibrationResult& result = verdict.result;
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  put_in_users_terms(statement.problem, model, options, run.status(verdict.outcome), result);
  static_cast<CalibrationPoint&>(result) =
      to_user_scale(statement, model, std::move(verdict.answer));
  termination.stop();
  run.summarise(verdict.outcome, result);
  return std::move(result);
}

}  // namespace

void check_method_options(const Options& options) {
  check_options(options);
  const Parameters& given = options.parameters;
  for (const auto* parameter : {&given.H, &given.R, &given.S}) {
    if (*parameter && Matrix::of(**parameter).kind() != Matrix::Kind::scalar) {
      reject(in_field("parameters"), "H, R and S must be numbers in a calibration");
    }
  }
  static_cast<void>(make_settings(options, {1, 1, 1}, Method::admm));
}

double dense_route_bytes(std::size_t order, bool is_graded, const Options& options,
                         bool is_on_the_dual) {
  const double plain = !leaves_route_open(options) ? 36.0 : is_on_the_dual ? 8.0 : 22.0;
  // A graded decomposition keeps the matrix, a level's decomposition and products with both.
  const double squares = plain + (is_graded ? 8.0 : 0.0);
  return squares * sizeof(double) * square(static_cast<double>(order));
}

CalibrationResult calibrate_densely(const Calibration& problem, const Options& options,
                                    const CalibrationPoint& start, const RestatePoint& restate,
                                    Run& run) {
  return calibrate_statement({problem, Backend::one_process()}, options, start, restate, run);
}

CalibrationResult calibrate_model(Model model, const Options& options,
                                  const CalibrationPoint& start) {
  Run run(options);
  run.translate_points([&](std::any estimate) {
    return to_point(model, std::any_cast<Estimate>(std::move(estimate)));
  });
  Verdict verdict = Calibrator(model, options, true, run)
                        .run(to_estimate(model, start), !start.multiplier.empty());
  CalibrationResult& result = verdict.result;
  static_cast<CalibrationPoint&>(result) = to_point(model, std::move(verdict.answer));
  result.eigenvalue_floor = model.floor;
  run.summarise(verdict.outcome, result);
  return std::move(result);
}

CalibrationResult calibrate_together(const Statement& statement, const Options& options,
                                     const CalibrationPoint& start) {
  const ThreadScope threads(options.threads, statement.order() * statement.order());
  Run run(options, 0.0, statement.layout.team());
  return calibrate_statement(statement, options, start, {}, run);
}

}  // namespace detail::calibration
}  // namespace svip
