#pragma once

#include <armadillo>
#include <string>
#include <vector>

#include "operators/block_operator.hpp"
#include "sets/block_set.hpp"
#include "svip/problem.hpp"

namespace svip::detail {

/// The map f + N_X of one block, where N_X is the normal cone of its set. It is split into a
/// backward part, which has a resolvent in a diagonal metric, and a forward part, which is only
/// evaluated.
class Inclusion {
 public:
  /// Throws InputError, with `name` in front of the field, if the block is not well formed.
  Inclusion(const Block& block, const std::string& name);

  [[nodiscard]] std::size_t size() const { return op_.slope().n_elem; }
  /// The cost of one evaluation, in entries read.
  [[nodiscard]] std::size_t work() const;
  [[nodiscard]] BlockOperator& op() { return op_; }
  [[nodiscard]] BlockSet& set() { return set_; }
  [[nodiscard]] const std::string& name() const { return name_; }

  [[nodiscard]] bool has_forward_part() const { return !forward_.empty(); }
  /// A user's map may be undefined outside the set.
  [[nodiscard]] bool needs_points_in_set() const { return calls_user_ && !set_.is_whole_space(); }
  /// Writes the forward part on its own ranges, and leaves the rest of `value` alone.
  void evaluate_forward(View u, Span value);
  /// The size of the forward part's Jacobian in each variable (1 where unknown, 0 where it is
  /// absent).
  [[nodiscard]] arma::vec forward_shape() const;

  /// The ranges on which the metric of `resolve`, plus the slope, must be constant.
  [[nodiscard]] const std::vector<Range>& coupled_ranges() const { return coupled_; }
  /// Raises the metric to the least one that `resolve` accepts.
  void admit(Span metric) const;
  /// Whether there is a set, and the nearest point of it in an admitted metric is the Euclidean
  /// one.
  [[nodiscard]] bool can_project() const;
  /// u <- the point of the set nearest to u + force / metric.
  void project(View metric, View force, Span u);
  /// u <- (metric + backward part)^-1 u.
  void resolve(View metric, Span u);
  /// Whether `resolve` has to alternate between a map and the set.
  [[nodiscard]] bool alternates() const { return alternates_; }

  /// The natural residual of 0 in f(u) + N_X(u) - force, at a point of the set: the max-norm of
  /// u - P[u - (f(u) - force) / scale], with scale = max(1, |f(u)|, |f(0)|, |force|). Maps without
  /// values join P as a resolvent. `work` is overwritten.
  double residual(View u, View force, Span work);

 private:
  struct MapAt : Range {
    MonotoneMap* map;
  };

  void sort_pieces();
  /// u <- (I + steps (maps + N_X))^-1 u, to within the returned max-norm error.
  double resolve_with_set(const std::vector<MapAt>& maps, Span u);
  void resolve_maps(const std::vector<MapAt>& maps, Span u);
  double constant_size(Span work);

  std::string name_;
  BlockOperator op_;
  BlockSet set_;
  std::vector<MapAt> forward_;
  std::vector<MapAt> backward_;
  std::vector<MapAt> without_values_;
  std::vector<Range> coupled_;
  bool calls_user_ = false;
  bool alternates_ = false;
  std::optional<double> constant_size_;
  arma::vec steps_;
  // For alternation: the argument, the maps' answer, and the set's share of the force.
  arma::vec argument_;
  arma::vec resolved_;
  arma::vec normal_;
};

}  // namespace svip::detail
