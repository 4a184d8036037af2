#pragma once

#include <armadillo>
#include <memory>
#include <string>
#include <vector>

#include "sets/ties.hpp"
#include "svip/cone.hpp"
#include "svip/set.hpp"

namespace svip::detail {

/// A set that is not a box, at a fixed size and with its workspace. Distances are in the metric
/// sum u_i^2 / steps_i, where the steps respect the set's tie; no steps mean the Euclidean one.
class Projector {
 public:
  /// The set as constraints on its entries u, for the Newton stage.
  class Statement {
   public:
    virtual ~Statement() = default;
    virtual void keep_nonnegative() = 0;
    /// lower <= normal' u <= upper.
    virtual void add_row(View normal, double lower, double upper) = 0;
    virtual void keep_in_cone(Cone::Kind kind) = 0;
    virtual void keep_in_ball(double radius, View centre) = 0;
  };

  /// What the set's data says about the size of its points.
  struct Shape {
    /// The size of an entry; 0 if there is none, as for a cone.
    double extent = 0.0;
    /// For a set that holds normal' u to a bound; otherwise empty.
    arma::vec normal{};
    double bound = 0.0;
  };

  virtual ~Projector() = default;
  /// Replaces u by the nearest point of the set.
  virtual void project(Span u, View steps) = 0;
  [[nodiscard]] virtual Tie tie() const { return Tie::uniform; }
  [[nodiscard]] virtual Shape shape() const { return {}; }
  /// Every set does this but a user's own.
  virtual void state(Statement& /*statement*/) const {}

  /// Replaces d by the nearest direction in which the set is known to go on for ever.
  virtual void recede(Span d, View /*steps*/) { fill(d, 0.0); }
  /// Splits the force h in two, returns the largest h' u over the set for one part, and leaves in h
  /// the other, for which there may be none.
  virtual double support(Span /*h*/, View /*steps*/) { return 0.0; }
};

/// A cone is its own set of directions, and by Moreau's theorem any force splits into a part in it
/// and a part in its polar.
class ConeProjector : public Projector {
 public:
  void recede(Span d, View steps) final { project(d, steps); }
  double support(Span h, View steps) final;
};

/// A Set fitted to a block: one box over all of it, and other sets on ranges that the box leaves
/// free. Products are flattened into this form.
class BlockSet {
 public:
  BlockSet(const Set& set, std::size_t size, const std::string& field);

  /// For a set that has no public factory.
  static Set make_set(Set::Placer place) { return Set(std::move(place)); }

  void add(const Place& place, const Set& set);
  void add_box(const Range& range, const arma::vec& lower, const arma::vec& upper);
  void add_projector(const Range& range, std::unique_ptr<Projector> projector);
  void mark_user_code() { calls_user_ = true; }

  /// As a Projector's.
  void project(Span u, View steps = {});
  void recede(Span d, View steps);
  /// Adds the sizes of the terms of the returned value to `magnitude`.
  double support(Span h, View steps, double& magnitude);

  [[nodiscard]] bool is_whole_space() const { return lower_.empty() && pieces_.empty(); }
  [[nodiscard]] bool calls_user() const { return calls_user_; }
  /// Both empty if there is no finite bound.
  [[nodiscard]] const arma::vec& lower() const { return lower_; }
  [[nodiscard]] const arma::vec& upper() const { return upper_; }
  [[nodiscard]] bool has_bounds_in(const Range& range) const;
  [[nodiscard]] bool has_projector_in(const Range& range) const;
  [[nodiscard]] const std::vector<Piece<Projector>>& pieces() const { return pieces_; }

 private:
  std::size_t size_;
  arma::vec lower_;
  arma::vec upper_;
  std::vector<Piece<Projector>> pieces_;  // in order
  bool calls_user_ = false;
};

}  // namespace svip::detail
