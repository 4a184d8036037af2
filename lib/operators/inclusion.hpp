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
  /// Writes the forward part, which is zero outside its own ranges.
  void evaluate_forward(View u, Span value);
  /// The size of the forward part's Jacobian in each variable; 0 where it is absent.
  [[nodiscard]] arma::vec forward_shape() const;

  /// Takes a diagonal metric that suits the block's units, in place of the identity.
  void set_stiffness(View stiffness);
  [[nodiscard]] double stiffness(std::size_t i) const {
    return stiffness_.empty() ? 1.0 : stiffness_[i];
  }
  /// The ranges on which the metric of `resolve`, plus the slope, must be a multiple of the
  /// stiffness.
  [[nodiscard]] const std::vector<TiedRange>& coupled_ranges() const { return coupled_; }
  /// Raises the metric to the least one that `resolve` accepts.
  void admit(Span metric) const;
  /// Whether there is a set, and an admitted metric suits its projection.
  [[nodiscard]] bool can_project() const;
  /// u <- the point of the set nearest to u, in the metric or in the stiffness.
  void project(View metric, Span u);
  void project(Span u);
  /// u <- the point of the set nearest to u + force / metric.
  void project(View metric, View force, Span u);
  /// u <- (metric + backward part)^-1 u.
  void resolve(View metric, Span u);
  /// u <- (metric + backward part)^-1 (metric centre + force).
  void resolve(View metric, View centre, View force, Span u);
  /// Whether `resolve` has to alternate between a map and the set.
  [[nodiscard]] bool alternates() const { return alternates_; }

  /// Whether `resolve` may be accurate to only a few digits.
  [[nodiscard]] bool is_inexact() const { return alternates_ || calls_user_ || set_.calls_user(); }

  /// Given f(u) in `value`, replaces it by P[u - steps (f(u) - force)], which is u if and only if
  /// 0 is in f(u) + N_X(u) - force. Maps without values join P as a resolvent. The steps respect
  /// the ties. It returns the error of the result, in the max-norm.
  double step_from(View u, View force, View steps, Span value);

 private:
  struct MapAt : Range {
    MonotoneMap* map;
  };

  void sort_pieces();
  template <class Argument>
  void resolve_at(View metric, const Argument& argument, Span u);
  /// u <- (I + steps (maps + N_X))^-1 u, to within the returned max-norm error.
  double resolve_with_set(const std::vector<MapAt>& maps, Span u);
  void resolve_maps(const std::vector<MapAt>& maps, Span u);

  std::string name_;
  BlockOperator op_;
  BlockSet set_;
  std::vector<MapAt> forward_;
  std::vector<MapAt> backward_;
  std::vector<MapAt> without_values_;
  std::vector<TiedRange> coupled_;
  bool calls_user_ = false;
  bool alternates_ = false;
  arma::vec stiffness_;
  arma::vec steps_;
  // For alternation: the argument, the maps' answer, and the set's share of the force.
  arma::vec argument_;
  arma::vec resolved_;
  arma::vec normal_;
};

}  // namespace svip::detail
