#pragma once

#include <armadillo>
#include <memory>

#include "linalg/sparse_factor.hpp"
#include "methods/bound_problem.hpp"
#include "methods/iteration.hpp"
#include "methods/penalty_schedule.hpp"
#include "methods/prediction.hpp"
#include "methods/settings.hpp"

namespace svip::detail {

/// What outlives one problem, so that the next one with the same matrices starts where it ended.
struct Kept {
  SparseFactor x_factor;
  SparseFactor y_factor;
  /// The metric that the factors were made in, and the fingerprint of its problem.
  arma::vec metric;
  std::size_t fingerprint = 0;
  std::optional<double> penalty;
  std::int64_t iterations = 0;  ///< of the longest solve so far

  [[nodiscard]] std::int64_t factorisations() const {
    return x_factor.factorisations() + y_factor.factorisations();
  }
};

/// What descent and ADMM share: the penalty H, the two predictions, and their result.
class Splitting {
 public:
  /// `metric` is Units::metric, for x, y and lambda. With none, the penalties are all equal.
  Splitting(BoundProblem& bound, const Settings& chosen, Kept& kept, View metric = {});

  /// Starts the schedule for the penalty, at that iteration of the run.
  void begin(std::int64_t iteration);
  /// Adapts the penalty so that the multipliers and the variables move equally far in the metric.
  /// True if G changed.
  bool rebalance(Run& run);

  [[nodiscard]] bool is_factorised() const {
    return x_prediction->is_factorised() || y_prediction->is_factorised();
  }
  /// What a solve would cost with the factors that were deferred, in iterations without them; 0 if
  /// none was.
  [[nodiscard]] double deferred_cost() const { return deferred_cost_; }
  /// Whether ADMM takes Halpern's steps, rather than Anderson's.
  [[nodiscard]] bool is_anchored() const { return is_anchored_; }

  /// Calls take(i, (H r)_i), where r_i = entry(i): in one pass if H is diagonal.
  template <class Entry, class Take>
  void weigh(const Entry& entry, const Take& take) {
    if (H_.is_diagonal()) {
      return H_.for_diagonal([=](std::size_t i, double h) { take(i, h * entry(i)); });
    }
    for_entries(image_.n_elem, [&](std::size_t i) { image_[i] = entry(i); });
    H_.apply(image_, weighted_);
    for_entries(image_.n_elem, [&](std::size_t i) { take(i, weighted_[i]); });
  }

  [[nodiscard]] const Matrix& H() const { return H_; }
  [[nodiscard]] Span x() { return Span(candidate_).first(sizes_.x); }
  [[nodiscard]] Span y() { return Span(candidate_).subspan(sizes_.x, sizes_.y); }
  [[nodiscard]] Span lambda() { return Span(candidate_).last(sizes_.constraints); }
  /// The three above, one after another.
  [[nodiscard]] Span candidate() { return candidate_; }
  [[nodiscard]] PointView parts(View w) const;

  BoundProblem& problem;
  const Settings settings;
  std::unique_ptr<Prediction> x_prediction;
  std::unique_ptr<Prediction> y_prediction;

 private:
  void choose_predictions(double rho, View metric);
  void defer_dear_factors();
  void set_penalty(double rho);
  [[nodiscard]] double suggested_factor();

  Sizes sizes_;
  Kept& kept_;
  Matrix unit_H_;
  Matrix H_;
  double rho_ = 1.0;
  PenaltySchedule schedule_{0, 1.0};
  arma::vec candidate_;
  arma::vec checkpoint_;  // the candidate when the penalty was last looked at
  bool has_checkpoint_ = false;
  double deferred_cost_ = 0.0;
  bool is_anchored_ = false;
  arma::vec image_;
  arma::vec weighted_;
};

/// A method for the two-block problem.
class TwoBlockMethod : public Iteration {
 public:
  /// The state that stands for a point.
  virtual arma::vec start(const PointView& point) = 0;
  /// The paper's delta = w - w~ after the last prediction; for ADMM, the last change of the point.
  virtual View change(View w) = 0;
};

std::unique_ptr<TwoBlockMethod> make_method(Splitting& splitting, Run& run);

/// Of a vector of which this process holds `own` entries.
std::size_t whole_length(std::size_t own);

/// Anderson's memory for a state of this size: less where it would dominate time and space.
std::size_t anderson_memory(const Settings& settings, std::size_t state_size);

}  // namespace svip::detail
