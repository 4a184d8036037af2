// As a two-block problem: f(x) = c on the whole space, y in the cone, and A x - y = b. Then lambda
// is the dual matrix Y.
#include "methods/driver.hpp"
#include "methods/settings.hpp"
#include "methods/termination/drift_watch.hpp"
#include "methods/termination/rounding_watch.hpp"
#include "models/best_point.hpp"
#include "models/newton_stop.hpp"
#include "models/semidefinite/barrier_newton.hpp"
#include "models/semidefinite/block_split.hpp"
#include "models/semidefinite/certificates.hpp"
#include "models/semidefinite/optimality.hpp"
#include "sets/block_set.hpp"
#include "support/memory.hpp"
#include "svip/semidefinite.hpp"

namespace svip {
namespace detail::semidefinite {
namespace {

class SemidefiniteStages final : public StagedModel {
 public:
  SemidefiniteStages(const BlockSplit& split, const SemidefinitePoint& start, Run& run)
      : split_(split),
        program_(split.program()),
        scaled_(program_),
        optimality_(program_, scaled_.units, run.tolerance()),
        drift_(scaled_.units),
        cone_(program_.cone(), program_.b.n_elem, "blocks"),
        run_(run),
        best_{
            {start_vector(start.x, program_.c.n_elem, "x"), program_.pack(split.to_parts(start.Y))},
            polished_accuracy(run.tolerance())},
        latest_(best_.point) {
    run.offer_point([this] { return SemidefinitePoint{latest_.x, user_blocks(latest_.Y)}; });
  }

  [[nodiscard]] Problem two_block_problem() const {
    return {.x = {program_.c.n_elem, Operator::affine(0.0, program_.c)},
            .y = {program_.b.n_elem, {}, program_.cone()},
            .A = program_.A.to_map(),
            .B = -1.0,
            .b = program_.b};
  }

  [[nodiscard]] arma::vec metric() const {
    const arma::vec own = scaled_.units.metric();
    const arma::vec rows = own.tail(program_.b.n_elem);
    return arma::join_cols(own.head(program_.c.n_elem), 1.0 / rows, rows);
  }

  Point resume_point() override {
    return {best_.point.x, nearest_slack(best_.point.x), best_.point.Y};
  }

  Outcome judge(SplittingStage& stage, std::int64_t count, bool is_last) override {
    if (!is_last && count != 1 && count % 10 != 0) return Outcome::open;
    const PointView candidate = stage.candidate();
    Iterate point{to_vector(candidate.x), to_vector(candidate.lambda)};
    Residuals residuals = optimality_.measure(point, to_vector(candidate.y)).overall();
    drift_.follow(optimality_.unknowns(), run_);
    // Projections are dear, so they wait until the point looks good, or for every fifth look.
    const bool is_close =
        residuals.dual <= run_.tolerance() && largest(residuals) <= 30.0 * run_.tolerance();
    if (!is_close && judgements_++ % 5 != 0 && !run_.is_over()) {
      run_.record(residuals);
      return Outcome::open;
    }
    project(point.Y, scaled_.Y_unit);
    const Measurement measurement = optimality_.measure(point, nearest_slack(point.x));
    residuals = measurement.overall();
    rounding_.follow(measurement, run_);
    // With nothing to converge to, the iterates drift along a certificate.
    Iterate drift{point.x - latest_.x, point.Y - latest_.Y};
    if (residuals.primal > 1e-3) project(drift.Y, scaled_.Y_unit);
    if (residuals.primal <= 1e-3) drift.Y.zeros();
    return consider(point, residuals, drift);
  }

  double newton_cost() override {
    constexpr double typical_steps = 15.0;
    const auto m = static_cast<double>(program_.c.n_elem);
    if (m > 2000.0 && 4.0 * sizeof(double) * m * m > memory_limit_bytes()) return infinity;
    schur_ = std::make_unique<SchurComplement>(scaled_);
    // A projection costs about as much as 25 n^3 flops of a product, and a step five projections.
    double projections = 1e6;
    for (const Program::Cone& cone : program_.cones)
      projections += 25.0 * std::pow(static_cast<double>(cone.order), 3);
    const double iteration = projections + 200.0 * static_cast<double>(program_.A.entry_count());
    step_flops_ = 5.0 * projections + schur_->cost() + m * m * m / 2.0;
    return typical_steps * step_flops_ / iteration;
  }

  Outcome run_newton() override { return follow_newton(true); }

  /// Newton steps diverge along a certificate, if there is one.
  Outcome diagnose() override { return follow_newton(false); }

  void write_result(Outcome outcome, SemidefiniteResult& result) {
    if (outcome == Outcome::unbounded) best_.point.x = feasible_x_;
    const Iterate& point = best_.point;
    run_.record(best_.residuals);
    result.x = point.x;
    result.Y = user_blocks(point.Y);
    if (outcome == Outcome::infeasible) {
      result.certificate.Y = user_blocks(certificate_);
      result.message = "no x makes the matrix positive semidefinite";
    } else if (outcome == Outcome::unbounded) {
      result.certificate.x = certificate_;
      result.message = "the objective falls without limit";
    } else {
      result.objective = dot(program_.c, point.x);
    }
  }

 private:
  [[nodiscard]] std::vector<arma::mat> user_blocks(const arma::vec& packed) const {
    return split_.to_blocks(program_.unpack(packed));
  }

  void project(arma::vec& packed, const arma::vec& unit) {
    packed /= unit;
    cone_.project(packed);
    packed %= unit;
  }

  arma::vec nearest_slack(const arma::vec& x) {
    arma::vec slack = program_.image(x) - program_.b;
    project(slack, scaled_.slack_unit);
    return slack;
  }

  Outcome consider(const Iterate& point, const Residuals& residuals, const Iterate& drift) {
    run_.record(residuals);
    if (largest(residuals) < infinity) latest_ = point;
    best_.offer(point, residuals);
    if (largest(residuals) <= run_.tolerance()) return Outcome::solved;
    return find_certificate(point, residuals, drift);
  }

  Outcome find_certificate(const Iterate& point, const Residuals& residuals, const Iterate& drift) {
    if (feasible_x_.empty() && residuals.primal <= run_.tolerance()) feasible_x_ = point.x;
    const bool is_feasible = !feasible_x_.empty();
    std::optional<arma::vec> found =
        is_feasible ? improving_ray(scaled_, drift.x) : farkas_certificate(scaled_, drift.Y);
    if (!found) return Outcome::open;
    certificate_ = std::move(*found);
    return is_feasible ? Outcome::unbounded : Outcome::infeasible;
  }

  /// Without `keeps_points` it looks for a certificate only.
  Outcome follow_newton(bool keeps_points) {
    BarrierNewton newton(scaled_, *schur_, run_);
    NewtonPatience watch(15);
    NewtonSurplus surplus(run_.tolerance(), step_flops_, 0);
    while (newton.step()) {
      run_.begin_iteration();
      auto timer = run_.time(Phase::termination);
      const Iterate point = scaled_.unscaled(newton.point());
      const Measurement measurement =
          optimality_.measure(point, scaled_.slack_unit % newton.slack());
      const Residuals residuals = measurement.overall();
      const Outcome verdict = keeps_points ? consider(point, residuals, point)
                                           : find_certificate(point, residuals, point);
      timer.stop();
      const bool at_limit = run_.end_iteration();
      if (is_verdict(verdict) && verdict != Outcome::solved) return verdict;
      const bool is_done = keeps_points
                               ? surplus.is_enough(largest(residuals), point.x, scaled_.x_unit)
                               : meets(residuals, run_.tolerance());
      if (at_limit || is_done || watch.has_stalled(measurement)) break;
    }
    return is_solved() ? Outcome::solved : Outcome::open;
  }

  [[nodiscard]] bool is_solved() const { return meets(best_.residuals, run_.tolerance()); }

  const BlockSplit& split_;
  Program program_;
  ScaledProgram scaled_;
  Optimality optimality_;
  DriftWatch drift_;
  RoundingWatch rounding_;
  BlockSet cone_;
  Run& run_;
  BestPoint<Iterate> best_;
  Iterate latest_;
  int judgements_ = 0;
  double step_flops_ = 0.0;
  std::unique_ptr<SchurComplement> schur_;
  arma::vec feasible_x_;
  arma::vec certificate_;
};

}  // namespace
}  // namespace detail::semidefinite

SemidefiniteResult solve(const SemidefiniteProgram& program, const Options& options,
                         const SemidefinitePoint& start) {
  std::size_t work = program.entries.size() + program.c.n_elem * program.c.n_elem;
  for (const auto& shape : program.blocks) work += shape.order * (shape.diagonal ? 1 : shape.order);
  const detail::ThreadScope threads(options.threads, work / 2);
  detail::Run run(options);
  auto setup = run.time(detail::Phase::setup);
  detail::check_options(options);
  detail::semidefinite::check_program(program, start.Y);
  // A given matrix belongs to the blocks as they were stated.
  const detail::semidefinite::BlockSplit split(program,
                                               !options.parameters.H && !options.parameters.S);
  detail::semidefinite::SemidefiniteStages stages(split, start, run);
  detail::BoundProblem bound(stages.two_block_problem());
  detail::Kept kept;
  detail::SplittingStage splitting(bound, options, kept,
                                   {.metric = [&] { return stages.metric(); }});
  setup.stop();
  SemidefiniteResult result;
  const detail::Outcome outcome =
      detail::drive(stages, splitting, !start.x.empty(), options, run, result.method);
  stages.write_result(outcome, result);
  run.summarise(outcome, result);
  return result;
}

}  // namespace svip
