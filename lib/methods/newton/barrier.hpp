#pragma once

#include <algorithm>
#include <memory>

#include "methods/newton/newton_matrix.hpp"

namespace svip::detail {

/// A number for x and the slacks of the rows, and one for the multipliers.
struct Sides {
  double primal = 0.0;
  double dual = 0.0;

  [[nodiscard]] double least() const { return std::min(primal, dual); }
  void lower_to(const Sides& other) {
    primal = std::min(primal, other.primal);
    dual = std::min(dual, other.dual);
  }
  /// For a cone on variables (sign 1) or on rows (-1): the side of its unknowns, and of its slack.
  [[nodiscard]] double of_own(double sign) const { return sign > 0.0 ? primal : dual; }
  [[nodiscard]] double of_slack(double sign) const { return sign > 0.0 ? dual : primal; }
  static Sides of_cone(double sign, double own, double slack) {
    return sign > 0.0 ? Sides{own, slack} : Sides{slack, own};
  }
};

/// All the cones of one kind in a ScaledForm. Each holds a pair of points inside it, whose product
/// the steps bring to zero, and a step for each. With a cone's own unknowns w = sign u and its
/// slack s, which should equal v, the Newton equation for "w o s = target" is
///
///     ds = aim - D dw,   and so   (S + sign D) du = aim - (v - s).
class Barrier {
 public:
  virtual ~Barrier() = default;

  /// The product of a pair is this times mu on the central path.
  [[nodiscard]] virtual double degree() const = 0;
  /// Of one step, in multiply-adds of a sparse product.
  [[nodiscard]] virtual double work() const = 0;

  /// Puts each pair at these multiples of the identity.
  virtual void reset(Sides size) = 0;
  /// Puts each pair on the central path, with the difference that it has at the point. `values` is
  /// v there.
  virtual void centre(const FormPoint& point, View values, double mu) = 0;
  /// The lowest eigenvalues, and a move along the identity.
  [[nodiscard]] virtual Sides lowest() const = 0;
  virtual void shift(Sides amount) = 0;
  /// Writes the unknowns that it holds.
  virtual void write_unknowns(Span u) const = 0;
  /// Writes its multipliers and slacks.
  virtual void write_point(FormPoint& point) const = 0;

  /// Takes its slacks and forces from v, which leaves the residual.
  virtual void subtract(View u, Span residual) = 0;
  /// Adds sign D to the matrix. `softness` is the proximal term of the multipliers.
  virtual void linearise(double softness, NewtonMatrix& matrix) = 0;
  /// Turns minus the residual into the right side. Mehrotra's term, from the last step, counts with
  /// the weight `trust`.
  virtual void aim(double target, double trust, Span right_side) = 0;
  /// Gondzio's corrector, which semidefinite cones lack: the last right side again, but aimed to
  /// bring the products that these longer steps would give near the target. `retract` brings back
  /// the steps from before it.
  virtual void aim_again(Sides /*steps*/, double /*target*/, Span /*right_side*/) {}
  virtual void retract() {}
  /// Finds the steps of the pairs. If the form has cones, `slack_steps` is (v - s) + S du, with the
  /// proximal terms.
  virtual void follow(View du, View slack_steps) = 0;
  /// To the boundary.
  [[nodiscard]] virtual Sides longest_steps() const = 0;
  [[nodiscard]] virtual double product(Sides steps) const = 0;
  /// Whether steps that are shorter than the longest really stay inside.
  virtual bool admits(Sides /*steps*/) { return true; }
  virtual void advance(Sides steps) = 0;
  /// For a box: the sum of each multiplier times the residual of its inequality.
  [[nodiscard]] virtual double lag() const { return 0.0; }
};

std::unique_ptr<Barrier> make_box_barrier(const ScaledForm& form);
/// These declare their entries in the matrix, and are null if the form has no such cone.
std::unique_ptr<Barrier> make_second_order_barrier(NewtonMatrix& matrix);
std::unique_ptr<Barrier> make_semidefinite_barrier(NewtonMatrix& matrix);

/// What Gondzio's corrector adds to a product, to bring it within a factor of 10 of the target.
inline double pull_towards(double target, double product) {
  return std::max(std::clamp(product, 0.1 * target, 10.0 * target) - product, -10.0 * target);
}

/// The positive p and q with p - q = difference and p q = mu.
inline std::pair<double, double> central_pair(double difference, double mu) {
  const double larger = 0.5 * (std::abs(difference) + std::sqrt(square(difference) + 4.0 * mu));
  return difference > 0.0 ? std::pair(larger, mu / larger) : std::pair(mu / larger, larger);
}

}  // namespace svip::detail
