#pragma once

#include <armadillo>
#include <functional>
#include <utility>
#include <vector>

#include "svip/values.hpp"

namespace svip {

namespace detail {
class BlockSet;
struct Place;
}  // namespace detail

/// A closed convex set. It takes its dimension from the block it is used in, and is checked there.
class Set {
 public:
  /// The whole space.
  Set() = default;

  /// The origin alone.
  [[nodiscard]] static Set zero();
  [[nodiscard]] static Set nonnegative();
  /// lower <= u <= upper; an infinite bound is no bound.
  [[nodiscard]] static Set box(Values lower, Values upper);
  /// |u - centre| <= radius.
  [[nodiscard]] static Set ball(double radius, Values centre = 0.0);
  /// normal' u <= bound.
  [[nodiscard]] static Set half_space(Values normal, double bound);
  /// u >= 0 with entries that sum to `total`.
  [[nodiscard]] static Set simplex(double total = 1.0);
  /// u = (t, v) with |v| <= t.
  [[nodiscard]] static Set second_order_cone();
  /// Positive semidefinite matrices, laid out as by pack_symmetric.
  [[nodiscard]] static Set psd_cone();
  /// Consecutive parts of the block, each given by its size and its set.
  [[nodiscard]] static Set product(std::vector<std::pair<arma::uword, Set>> parts);
  /// Your own set: `project` replaces its argument by the nearest point of the set.
  [[nodiscard]] static Set from_projection(std::function<void(arma::vec& u)> project);

 private:
  friend class detail::BlockSet;
  using Placer = std::function<void(const detail::Place&, detail::BlockSet&)>;
  explicit Set(Placer place) : place_(std::move(place)) {}
  Placer place_;
};

}  // namespace svip
