#include "models/program/program_model.hpp"

#include "methods/driver.hpp"
#include "methods/termination/drift_watch.hpp"
#include "methods/termination/rounding_watch.hpp"
#include "models/best_point.hpp"
#include "models/program/certificates.hpp"
#include "models/program/optimality.hpp"

namespace svip::detail {
namespace {

/// The judge of one solve.
class ProgramModel final : public StagedModel {
 public:
  ProgramModel(LoadedProgram& loaded, FormPoint start, bool is_warm, Run& run)
      : loaded_(loaded),
        form_(loaded.program().form),
        units_(loaded.units()),
        run_(run),
        cones_(form_, units_),
        optimality_(loaded.program(), units_, cones_, run.tolerance()),
        drift_(units_),
        start_(is_warm ? std::optional(start) : std::nullopt),
        best_{std::move(start), polished_accuracy(run.tolerance())},
        latest_(best_.point) {
    run.offer_point([this] { return latest_; });
  }

  [[nodiscard]] Outlook outlook() const override {
    // On semidefinite cones, splitting often does finish in 400 iterations.
    const bool is_semidefinite = std::ranges::any_of(
        form_.cones, [](const PlacedCone& cone) { return cone.kind == Cone::Kind::semidefinite; });
    return {is_semidefinite ? 400.0 : usual_flat_iterations, start_ ? &*start_ : nullptr};
  }

  SplittingStage& splitting() override { return loaded_.two_blocks().stage(); }
  double least_newton_cost() override { return 0.0; }
  NewtonStage& newton() override { return loaded_.newton(); }

  Point resume_point() override {
    if (best_.point.slack.empty() && !form_.cones.empty()) optimality_.measure(best_.point);
    return loaded_.two_blocks().to_blocks(best_.point);
  }

  Outcome judge(SplittingStage& stage, std::int64_t count, bool is_last) override {
    if (!is_last && count != 1 && count % 10 != 0) return Outcome::open;
    FormPoint point = loaded_.two_blocks().from_blocks(stage.candidate());
    // Reviews make the dear checks. They come at every fifth look, and in a long run more seldom.
    const bool is_review = is_last || count >= next_review_;
    if (is_review) next_review_ = count + std::max<std::int64_t>(50, count / 4);
    if (!is_review) {
      const double worthwhile = (form_.cones.empty() ? 1.0 : 30.0) * run_.tolerance();
      // With the stage's own slack, it needs no projection.
      const Residuals rough = optimality_.measure(point, 0.0).in_the_max_norm;
      run_.record(rough);
      if (rough.primal <= run_.tolerance() && solves_without_multipliers(point))
        return Outcome::solved;
      if (!meets(rough, worthwhile)) {
        if (largest(rough) < infinity) latest_ = std::move(point);
        return Outcome::open;
      }
    }
    point.slack.reset();
    const Measurement measurement = optimality_.measure(point);
    const FormPoint drift{point.x - latest_.x, point.y - latest_.y};
    note_if_feasible(point, measurement.overall());
    keep(std::move(point), measurement.overall());
    if (is_solved()) return Outcome::solved;
    rounding_.follow(measurement, run_);
    drift_.follow(optimality_.unknowns(), run_);
    // With nothing to converge to, the iterates drift along a certificate.
    return is_review ? prove(drift) : Outcome::open;
  }

  Residuals consider(FormPoint point) override {
    const Residuals residuals = optimality_.measure(point, 100.0 * run_.tolerance()).overall();
    keep(std::move(point), residuals);
    return residuals;
  }

  [[nodiscard]] bool is_solved() const override { return meets(best_.residuals, run_.tolerance()); }

  Outcome prove(const FormPoint& direction) override {
    if (auto found = farkas_certificate(form_, units_, cones_, direction.y)) {
      certificate_.y = std::move(*found);
      return Outcome::infeasible;
    }
    if (needs_feasible_point()) return Outcome::open;
    auto found = improving_ray(form_, units_, cones_, direction.x);
    if (found) certificate_.x = std::move(*found);
    return found ? Outcome::unbounded : Outcome::open;
  }

  [[nodiscard]] bool needs_feasible_point() const override { return feasible_x_.empty(); }

  void offer_feasible(const arma::vec& x) override {
    FormPoint point{x, arma::zeros(form_.size())};
    const Residuals residuals = optimality_.measure(point).overall();
    note_if_feasible(point, residuals);
  }

  void write_answer(Outcome outcome, ProgramAnswer& answer) {
    FormPoint& point = answer.point = std::move(best_.point);
    if (outcome == Outcome::unbounded) point = {feasible_x_, point.y};
    run_.record(outcome == Outcome::solved ? best_.residuals
                                           : optimality_.measure(point).overall());
    answer.certificate = std::move(certificate_);
    if (outcome == Outcome::infeasible) {
      answer.message = "no point meets all the constraints";
    } else if (outcome == Outcome::unbounded) {
      answer.message = "the objective improves without limit";
    } else {
      answer.objective = loaded_.program().sign * loaded_.program().objective(point.x);
    }
  }

 private:
  /// With no objective, any feasible point is a solution, and its multipliers are zero.
  bool solves_without_multipliers(const FormPoint& point) {
    if (max_norm(form_.q) > 0.0 || max_norm(form_.P.diagonal()) > 0.0) return false;
    FormPoint plain{point.x, arma::zeros(form_.size())};
    const Residuals residuals = optimality_.measure(plain).overall();
    if (!meets(residuals, run_.tolerance())) return false;
    keep(std::move(plain), residuals);
    return true;
  }

  void keep(FormPoint point, const Residuals& residuals) {
    run_.record(residuals);
    best_.offer(point, residuals);
    if (largest(residuals) < infinity) latest_ = std::move(point);
  }

  /// With room to spare, and at a size at which rounding does not hide a violation.
  void note_if_feasible(const FormPoint& point, const Residuals& residuals) {
    if (!feasible_x_.empty() || !(residuals.primal <= 1e-2 * run_.tolerance())) return;
    const auto size = [&](std::size_t j) { return point.x[j] / units_.of_unknown(j); };
    if (largest_of(point.x.n_elem, size) < 1e8) feasible_x_ = point.x;
  }

  LoadedProgram& loaded_;
  const ConicForm& form_;
  const Units& units_;
  Run& run_;
  ConeProjection cones_;
  Optimality optimality_;
  DriftWatch drift_;
  RoundingWatch rounding_;
  std::optional<FormPoint> start_;
  BestPoint<FormPoint> best_;
  FormPoint latest_;
  std::int64_t next_review_ = 50;
  arma::vec feasible_x_;
  FormPoint certificate_;
};

}  // namespace

ProgramAnswer solve_program(LoadedProgram& loaded, FormPoint start, bool is_warm, Run& run) {
  auto setup = run.time(Phase::setup);
  ProgramModel model(loaded, std::move(start), is_warm, run);
  setup.stop();
  ProgramAnswer answer;
  const Outcome outcome = drive(model, loaded.options(), run, answer.method);
  model.write_answer(outcome, answer);
  run.summarise(outcome, answer);
  return answer;
}

}  // namespace svip::detail
