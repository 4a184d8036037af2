// As a two-block problem: f(x) = P x + q on the whole space, y in the box of the constraints that
// have a bound, and C x - y = 0. The program's multipliers are -lambda.
#include "linalg/sparse_assembly.hpp"
#include "methods/driver.hpp"
#include "methods/termination/drift_watch.hpp"
#include "methods/termination/rounding_watch.hpp"
#include "models/best_point.hpp"
#include "models/newton_stop.hpp"
#include "models/quadratic/auxiliary.hpp"
#include "models/quadratic/barrier_newton.hpp"
#include "models/quadratic/certificates.hpp"
#include "models/quadratic/optimality.hpp"
#include "svip/quadratic.hpp"

namespace svip {
namespace detail::quadratic {
namespace {

/// Calls visit(point) after each Newton step, until that returns true, a limit is reached, or the
/// steps stall. `visit` gets the point as `measure` left it, and its residuals.
template <class Visit>
void follow_newton(Optimality& optimality, const ScaledProgram& scaled, NewtonSystem& system,
                   double least_force, Run& run, const Visit& visit) {
  BarrierNewton newton(scaled, system, least_force, run);
  NewtonPatience watch(30);
  while (!run.is_over() && newton.step()) {
    run.begin_iteration();
    auto timer = run.time(Phase::termination);
    Iterate point = newton.point();
    const Measurement measurement = optimality.measure(point);
    const bool done = visit(point, measurement.overall());
    timer.stop();
    if (run.end_iteration() || done || watch.has_stalled(measurement)) return;
  }
}

class QuadraticStages final : public StagedModel {
 public:
  QuadraticStages(Program program, const QuadraticPoint& start, bool maximise, Run& run)
      : program_(std::move(program)),
        scaled_(program_),
        optimality_(program_, scaled_.units, run.tolerance()),
        drift_(scaled_.units),
        sign_(maximise ? -1.0 : 1.0),
        run_(run),
        bounded_(arma::find(program_.lower > -infinity || program_.upper < infinity)),
        best_{{start_vector(start.x, program_.variables(), "x"),
               sign_ * arma::join_cols(start_vector(start.y, program_.rows(), "y"),
                                       start_vector(start.z, program_.variables(), "z"))},
              polished_accuracy(run.tolerance())},
        latest_(best_.point) {
    run.offer_point([this] { return user_point(latest_, sign_); });
  }

  [[nodiscard]] Problem two_block_problem() const {
    SparseAssembly rows;
    arma::uvec position(program_.constraints(), arma::fill::value(bounded_.n_elem));
    for (std::size_t k = 0; k < bounded_.n_elem; ++k) {
      position[bounded_[k]] = k;
      if (bounded_[k] >= program_.rows()) rows.add(k, bounded_[k] - program_.rows(), 1.0);
    }
    program_.A.for_each([&](std::size_t i, std::size_t j, double value) {
      if (position[i] < bounded_.n_elem) rows.add(position[i], j, value);
    });
    return {
        .x = {program_.variables(), Operator::affine(program_.P.to_map(), program_.q)},
        .y = {bounded_.n_elem, {}, Set::box(program_.lower(bounded_), program_.upper(bounded_))},
        .A = rows.to_matrix(bounded_.n_elem, program_.variables()).to_map(),
        .B = -1.0,
        .b = arma::zeros(bounded_.n_elem)};
  }

  /// The row of a bound, and each copy, get the stiffness of what they hold.
  [[nodiscard]] arma::vec metric() const {
    const arma::vec own = scaled_.units.metric();
    const arma::vec stiffness = own.head(program_.variables());
    const arma::vec penalties =
        arma::join_cols(1.0 / own.tail(program_.rows()), stiffness).eval()(bounded_);
    return arma::join_cols(stiffness, penalties, 1.0 / penalties);
  }

  /// An equality is always active, and bears a much stiffer penalty.
  [[nodiscard]] arma::vec penalty_factors() const {
    return 1.0 + 1e3 * arma::conv_to<arma::vec>::from(program_.lower(bounded_) ==
                                                      program_.upper(bounded_));
  }

  Point resume_point() override {
    arma::vec values(program_.constraints());
    program_.constrain(best_.point.x, values);
    return {best_.point.x,
            arma::min(arma::max(values, program_.lower), program_.upper).eval()(bounded_),
            -best_.point.y(bounded_)};
  }

  Outcome judge(SplittingStage& stage, std::int64_t count, bool is_last) override {
    if (!is_last && count != 1 && count % 10 != 0) return Outcome::open;
    const PointView candidate = stage.candidate();
    Iterate point{to_vector(candidate.x), arma::zeros(program_.constraints())};
    // The copy in the box shows which bounds are active. Beside a huge bound or a huge cost, even
    // rounding in what should be zero would spoil the gap.
    for (std::size_t k = 0; k < bounded_.n_elem; ++k) {
      const std::size_t i = bounded_[k];
      if (candidate.y[k] > program_.lower[i] && candidate.y[k] < program_.upper[i]) continue;
      point.y[i] = -candidate.lambda[k];
      if (i >= program_.rows()) point.x[i - program_.rows()] = candidate.y[k];
    }
    const Iterate previous = latest_;
    const Measurement measurement = optimality_.measure(point);
    if (consider(point, measurement.overall()) <= run_.tolerance()) return Outcome::solved;
    rounding_.follow(measurement, run_);
    drift_.follow(optimality_.unknowns(), run_);
    // With nothing to converge to, the iterates drift along a certificate.
    if (++judgements_ % 5 != 0) return Outcome::open;
    if (finds_farkas(point.y - previous.y)) return Outcome::infeasible;
    return finds_ray(point.x - previous.x) ? Outcome::unbounded : Outcome::open;
  }

  double newton_cost() override {
    // About 20 steps; but first-order steps finish only one hard program in five.
    constexpr double typical_steps = 20.0 / 5.0;
    system_ = std::make_unique<NewtonSystem>(scaled_);
    // In flops of a factorisation: passes over the factor, the data and the vectors.
    const double iteration =
        4.0 * system_->factor_entries() + 100.0 * static_cast<double>(program_.constraints());
    step_flops_ = system_->factorisation_cost() + 5.0 * iteration;
    return step_flops_ < infinity ? typical_steps * step_flops_ / iteration : infinity;
  }

  /// If a start with small multipliers fails, they may be huge, or there may be no solution.
  Outcome run_newton() override {
    if (const Outcome outcome = attempt_newton(1.0); is_verdict(outcome)) return outcome;
    if (const Outcome outcome = diagnose(); is_verdict(outcome)) return outcome;
    return attempt_newton(1e4);
  }

  Outcome attempt_newton(double least_force) {
    NewtonSurplus surplus(run_.tolerance(), step_flops_, 2);
    bool infeasible = false;
    follow_newton(optimality_, scaled_, *system_, least_force, run_,
                  [&](const Iterate& point, const Residuals& residuals) {
                    const double best = consider(point, residuals);
                    if (best > run_.tolerance() && finds_farkas(point.y)) {
                      infeasible = true;
                      surplus.note_certificate();
                    }
                    return surplus.is_enough(largest(residuals), point.x, scaled_.variable_unit);
                  });
    if (largest(best_.residuals) <= run_.tolerance()) return Outcome::solved;
    return infeasible ? Outcome::infeasible : Outcome::open;
  }

  Outcome diagnose() override {
    const std::size_t n = program_.variables();
    bool found = false;
    if (!feasible_x_) {
      solve_auxiliary(least_violation_program(scaled_), [&](const Iterate& auxiliary) {
        Iterate point =
            scaled_.unscaled(auxiliary.x.head(n), auxiliary.y.head(program_.constraints()));
        found = finds_farkas(point.y);
        if (measure(point).primal <= NewtonSurplus::share * run_.tolerance()) feasible_x_ = point.x;
        return found || feasible_x_;
      });
    }
    if (found) return Outcome::infeasible;
    if (!feasible_x_) return Outcome::open;
    solve_auxiliary(steepest_ray_program(scaled_), [&](const Iterate& auxiliary) {
      found = finds_ray(scaled_.variable_unit % auxiliary.x);
      return found;
    });
    return found ? Outcome::unbounded : Outcome::open;
  }

  void write_result(Outcome outcome, QuadraticResult& result) {
    Iterate& point = best_.point;
    if (outcome == Outcome::unbounded && feasible_x_) point.x = *feasible_x_;
    run_.record(measure(point));
    static_cast<QuadraticPoint&>(result) = user_point(point, sign_);
    if (outcome == Outcome::infeasible) {
      result.certificate = user_point({{}, certificate_}, 1.0);
      result.message = "no point meets all the constraints";
    } else if (outcome == Outcome::unbounded) {
      result.certificate.x = certificate_;
      result.message = "the objective improves without limit";
    } else {
      result.objective = sign_ * objective(program_, point.x);
    }
  }

 private:
  [[nodiscard]] QuadraticPoint user_point(const Iterate& point, double sign) const {
    return {point.x, sign * point.y.head(program_.rows()),
            sign * point.y.tail(program_.variables())};
  }

  Residuals measure(Iterate& point) { return optimality_.measure(point).overall(); }

  /// Returns the worst residual of the best point.
  double consider(const Iterate& point, const Residuals& residuals) {
    run_.record(residuals);
    if (largest(residuals) < infinity) latest_ = point;
    if (!feasible_x_ && residuals.primal <= NewtonSurplus::share * run_.tolerance() &&
        max_norm(arma::vec(point.x / scaled_.variable_unit)) < 1e8)
      feasible_x_ = point.x;
    best_.offer(point, residuals);
    return largest(best_.residuals);
  }

  bool keeps(std::optional<arma::vec> certificate) {
    if (certificate) certificate_ = std::move(*certificate);
    return certificate.has_value();
  }
  bool finds_farkas(const arma::vec& y) { return keeps(farkas_certificate(program_, scaled_, y)); }
  bool finds_ray(const arma::vec& x) {
    return feasible_x_ && keeps(improving_ray(program_, scaled_, x));
  }

  template <class Visit>
  void solve_auxiliary(const Program& auxiliary, const Visit& visit) {
    const ScaledProgram scaled(auxiliary);
    NewtonSystem system(scaled);
    if (system.factorisation_cost() == infinity) return;
    Optimality optimality(auxiliary, scaled.units, run_.tolerance());
    follow_newton(optimality, scaled, system, 1.0, run_,
                  [&](const Iterate& point, const Residuals& residuals) {
                    return visit(point) || largest(residuals) < 1e-14;
                  });
  }

  Program program_;
  ScaledProgram scaled_;
  Optimality optimality_;
  DriftWatch drift_;
  RoundingWatch rounding_;
  double sign_;
  Run& run_;
  arma::uvec bounded_;
  BestPoint<Iterate> best_;
  Iterate latest_;
  int judgements_ = 0;
  double step_flops_ = 0.0;
  std::unique_ptr<NewtonSystem> system_;
  std::optional<arma::vec> feasible_x_;
  arma::vec certificate_;
};

}  // namespace
}  // namespace detail::quadratic

QuadraticResult solve(const QuadraticProgram& program, const Options& options,
                      const QuadraticPoint& start) {
  const detail::ThreadScope threads(options.threads,
                                    (program.P.n_nonzero + program.A.n_nonzero) / 4);
  detail::Run run(options);
  auto setup = run.time(detail::Phase::setup);
  detail::check_options(options);
  detail::quadratic::QuadraticStages stages(detail::quadratic::make_program(program), start,
                                            program.maximise, run);
  detail::BoundProblem bound(stages.two_block_problem());
  detail::Kept kept;
  detail::SplittingStage splitting(
      bound, options, kept,
      {.metric = [&] { return stages.metric(); }, .penalty_factors = stages.penalty_factors()});
  setup.stop();
  QuadraticResult result;
  const detail::Outcome outcome =
      detail::drive(stages, splitting, !start.x.empty(), options, run, result.method);
  stages.write_result(outcome, result);
  run.summarise(outcome, result);
  return result;
}

}  // namespace svip
