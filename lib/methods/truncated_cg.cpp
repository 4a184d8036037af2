#include "methods/truncated_cg.hpp"

#include "linalg/vector.hpp"

namespace svip::detail {

TruncatedCg::Step TruncatedCg::solve(const Model& model, const arma::mat& gradient,
                                     const Limits& limits) {
  step_.zeros(arma::size(gradient));
  residual_ = gradient;
  model.precondition(residual_, preconditioned_);
  direction_ = -preconditioned_;
  weighed_ = -residual_;
  double size2 = dot(residual_, preconditioned_);
  // The products in the metric M of the step s and the direction p follow recurrences.
  double ss = 0.0;
  double sp = 0.0;
  double pp = size2;
  Step result;
  while (size2 > 0.0 && result.products < limits.most_products) {
    model.multiply(direction_, product_);
    ++result.products;
    add_scaled(product_, limits.shift, weighed_);
    const double curvature = dot(direction_, product_);
    const double room = square(limits.radius) - ss;
    const double to_radius = room / (sp + std::sqrt(square(sp) + pp * room));
    result.met_negative_curvature = curvature <= 0.0;
    result.is_at_radius = !(size2 < to_radius * curvature);
    const double length = result.is_at_radius ? to_radius : size2 / curvature;
    add_scaled(step_, length, direction_);
    result.decrease += length * (size2 - 0.5 * length * curvature);
    ss += length * (2.0 * sp + length * pp);
    if (result.is_at_radius) break;

    add_scaled(residual_, length, product_);
    model.precondition(residual_, preconditioned_);
    const double previous = std::exchange(size2, dot(residual_, preconditioned_));
    if (model.suffices(residual_, size2)) break;
    const double beta = size2 / previous;
    direction_ = beta * direction_ - preconditioned_;
    weighed_ = beta * weighed_ - residual_;
    sp = beta * (sp + length * pp);
    pp = size2 + square(beta) * pp;
  }
  result.length = std::sqrt(ss);
  return result;
}

}  // namespace svip::detail
