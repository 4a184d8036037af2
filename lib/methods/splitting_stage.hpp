#pragma once

#include <optional>
#include <string>

#include "methods/lifting.hpp"
#include "methods/splitting.hpp"

namespace svip::detail {

/// Descent or ADMM on a two-block problem: it chooses the method and the form, and runs them.
class SplittingStage {
 public:
  /// What a model knows of its problem.
  struct Hints {
    /// Units::metric for x, y and lambda; without it the penalties are all equal.
    std::function<arma::vec()> metric{};
    /// The first factor on the penalties.
    double penalty = 1.0;
    /// Further factors on them, for ADMM where x is factorised; empty for none.
    arma::vec penalty_factors{};
    /// The problem as stated, if it may be lifted and its factors deferred. It must outlive the
    /// stage.
    const Problem* stated = nullptr;
    /// Whether an iteration costs so much that Anderson's history is nothing beside it.
    bool has_dear_iterations = false;
  };

  /// Throws InputError if the options do not suit the problem.
  SplittingStage(BoundProblem& problem, const Options& options, Kept& kept, Hints hints);

  /// Iterates from the point, which is then released, until the judge or a limit ends it.
  Outcome run(Point start, const Judge& judge, Run& run);

  /// The method that runs, or would.
  [[nodiscard]] Method method() const;
  /// Whether a run has begun; the members below need that.
  [[nodiscard]] bool has_begun() const { return splitting_ || stranded_; }
  /// The latest prediction, in the terms of the problem as given.
  [[nodiscard]] PointView candidate();
  /// The paper's delta, within a judge.
  [[nodiscard]] View change() { return method_->change(state_); }
  [[nodiscard]] const Prediction& x_prediction() const { return *splitting_->x_prediction; }
  [[nodiscard]] std::string prediction_name(std::size_t block) const;

 private:
  /// Empties `start` once the iterations begin.
  Outcome run_until_slow(Point& start, const Judge& judge, Run& run);
  [[nodiscard]] Settings settings_for(BoundProblem& bound) const;
  arma::vec choose_metric();
  void split();
  void split_in(View metric);
  [[nodiscard]] std::unique_ptr<Accelerator> choose_accelerator() const;
  /// Keeps the point that was reached when the deadline stopped a factorisation.
  void strand(Point start);
  /// Whether a shortcut has cost more than it saves: a deferred factor, or an earlier problem's
  /// metric.
  [[nodiscard]] bool is_slow(const Run& run) const;

  BoundProblem& problem_;
  const Options& options_;
  Kept& kept_;
  Hints hints_;
  bool may_factorise_ = true;
  bool may_defer_factors_ = false;
  /// The iterations that a kept metric gets; absent if it is this problem's own.
  std::optional<std::int64_t> trial_of_metric_;
  std::optional<Lifting> lifting_;
  std::optional<BoundProblem> lifted_;
  std::optional<Splitting> splitting_;
  std::unique_ptr<TwoBlockMethod> method_;
  arma::vec state_;
  std::optional<Point> stranded_;
};

}  // namespace svip::detail
