#pragma once

#include <optional>

#include "methods/newton/active_set.hpp"
#include "methods/newton/direct_solver.hpp"
#include "methods/newton/interior_point.hpp"
#include "methods/newton/krylov_solver.hpp"
#include "methods/newton/least_violation.hpp"

namespace svip::detail {

/// What the Newton stage asks of a model. Points are those of its ConicForm.
class NewtonJudge {
 public:
  virtual ~NewtonJudge() = default;

  /// Measures the point on the problem's own data, and keeps it if it is the best so far.
  virtual Residuals consider(FormPoint point) = 0;
  /// Whether the best point meets the tolerance.
  [[nodiscard]] virtual bool is_solved() const = 0;
  /// A verdict, if the direction yields a proof that there is no solution.
  virtual Outcome prove(const FormPoint& direction) = 0;
  /// A program is unbounded only if it has a feasible point. These look for one.
  [[nodiscard]] virtual bool needs_feasible_point() const { return false; }
  virtual void offer_feasible(const arma::vec& /*x*/) {}
};

/// Newton's method on a ConicForm: along the central path, or from a nearby solution on its active
/// set; with a factor or, where none fits, with Krylov's method.
class NewtonStage {
 public:
  /// It analyses the pattern. The arguments must outlive it.
  NewtonStage(const ConicForm& form, const Units& units, KeptAnalysis& kept);
  NewtonStage(const NewtonStage&) = delete;
  NewtonStage& operator=(const NewtonStage&) = delete;
  ~NewtonStage() = default;

  /// The form's vectors and units have changed. If it is false, a new stage is needed.
  [[nodiscard]] bool take_vectors() { return scaled_.take_vectors(form_, units_); }

  /// Of a whole run, in splitting iterations; infinite if nothing fits.
  [[nodiscard]] double cost() const;
  [[nodiscard]] bool factorises() const { return has_factor_ && !prefers_krylov_; }
  [[nodiscard]] bool is_semidefinite() const { return !matrix_.eliminated_ranges.empty(); }

  /// `start` is null, or a solution of a nearby problem.
  Outcome solve(const FormPoint* start, NewtonJudge& judge, Run& run);
  /// Only looks for a proof that there is no solution.
  Outcome diagnose(NewtonJudge& judge, Run& run);

 private:
  /// Makes it, at the first call.
  DirectSolver& direct();
  [[nodiscard]] double step_work() const;
  Outcome start_warm(const FormPoint& start, NewtonJudge& judge, Run& run);
  Outcome follow_active_set(const FormPoint& start, NewtonJudge& judge, Run& run);
  Outcome follow_path(InteriorPoint& path, int patience, NewtonJudge& judge, Run& run);
  Outcome attempt(LinearSolver& solver, bool is_cautious, NewtonJudge& judge, Run& run);
  Outcome minimise_violation(LeastViolation::Of conditions, NewtonJudge& judge, Run& run);
  [[nodiscard]] FormPoint unscaled(FormPoint point) const;

  const ConicForm& form_;
  const Units& units_;
  KeptAnalysis& analysis_;
  ScaledForm scaled_;
  NewtonMatrix matrix_;
  Barriers barriers_;
  double barrier_work_ = 0.0;
  std::optional<DirectSolver> direct_;
  SparseFactor::Cost factor_cost_;
  bool has_factor_ = false;  ///< one that fits
  bool prefers_krylov_ = false;
  std::optional<ActiveSet> active_set_;
};

}  // namespace svip::detail
