#pragma once

#include <optional>

#include "methods/lifting.hpp"
#include "methods/splitting.hpp"
#include "methods/termination/drift_watch.hpp"
#include "methods/termination/inequality_residuals.hpp"
#include "methods/termination/rounding_watch.hpp"
#include "svip/solver.hpp"

namespace svip::detail {

/// Solves one variational inequality, in the form that suits it, which may be the lifted one.
class Engine {
 public:
  Engine(const Problem& problem, const Options& options);

  [[nodiscard]] std::size_t work() const { return original_.work(); }
  Status solve(const Point& given, Kept& kept, Run& run, Result& result);
  /// After a failure the predictions may be in any state.
  void discard_splitting() { splitting_.reset(); }

 private:
  /// Stops early, as if at a limit, once a shortcut has proved slow: a deferred factor, or a metric
  /// kept from an earlier problem.
  Status advance(const PointView& from, Kept& kept, Run& run, Result& result);
  Settings settings_for(BoundProblem& bound) const;
  arma::vec choose_metric(Kept& kept);
  void split(Kept& kept);
  void describe(Result& result) const;
  arma::vec start(TwoBlockMethod& method, const PointView& point);
  PointView candidate();
  std::optional<Status> judge(TwoBlockMethod& method, View w, Run& run, Result& result);

  /// Takes a point that is solved, or any after it. True while it is worth going on.
  bool polishes(Run& run);

  /// The best solved point, and the iteration at which polishing ends.
  struct Polish {
    Point point;
    Residuals residuals;
    std::int64_t end = 0;
  };

  Problem problem_;
  const Options& options_;
  BoundProblem original_;
  bool may_factorise_ = true;
  bool defers_factors_ = false;
  /// The iterations that a kept metric gets; absent if it is this problem's own.
  std::optional<std::int64_t> trial_of_metric_;
  std::optional<Units> units_;
  std::optional<InequalityResiduals> residuals_;
  std::optional<DriftWatch> drift_;
  RoundingWatch rounding_;
  bool may_polish_ = false;
  std::optional<Polish> polish_;
  std::optional<Lifting> lifting_;
  std::optional<BoundProblem> lifted_;
  std::optional<Splitting> splitting_;
};

}  // namespace svip::detail
