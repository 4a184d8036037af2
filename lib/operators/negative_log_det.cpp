// The resolvent of -weight log det U maps each eigenvalue v to the positive root of
// u^2 - v u - step weight = 0.
#include "linalg/packed.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "operators/block_operator.hpp"

namespace svip {
namespace detail {
namespace {

class NegativeLogDet final : public MonotoneMap {
 public:
  NegativeLogDet(std::size_t order, double weight)
      : MonotoneMap({.has_resolvent = true, .tie = Tie::congruent, .curves = true}),
        order_(order),
        weight_(weight),
        eigen_(order) {}

  /// A congruence only adds a constant to log det.
  void resolve(Span u, View steps) override {
    with_equal_steps(u, steps, [&] {
      eigen_.decompose([&](double* matrix) { unpack(u, matrix); });
      const double product = steps[0] * weight_;
      for (double& value : eigen_.values()) {
        const double root = std::sqrt(value * value + 4.0 * product);
        value = value > 0.0 ? 0.5 * (value + root) : 2.0 * product / (root - value);
      }
      pack_lower(order_, eigen_.rebuild(Side::positive), u.data());
    });
  }

  /// At a diagonal U with the force F = weight / U, entry (i, j) has F_i F_j / weight.
  void estimate_curvature(const Expected& expected, View offset, Span curvature) const override {
    arma::vec force(order_, arma::fill::zeros);
    for (std::size_t i = 0; i < order_; ++i) {
      const std::size_t k = packed_column(order_, i);
      force[i] = offset[k] != 0.0 ? std::abs(offset[k]) : expected.force[k];
      if (force[i] == 0.0 && expected.size[k] > 0.0) force[i] = weight_ / expected.size[k];
    }
    for_packed(order_, [&](std::size_t k, std::size_t i, std::size_t j, double) {
      curvature[k] = force[i] * force[j] / weight_;
    });
  }

  std::optional<double> potential(View u) override {
    double* factor = eigen_.square(0).data;
    unpack(u, factor);
    if (!blas::cholesky(order_, factor)) return infinity;
    double sum = 0.0;
    for (std::size_t i = 0; i < order_; ++i) sum += std::log(factor[i * (order_ + 1)]);
    return -2.0 * weight_ * sum;
  }

 private:
  void unpack(View u, double* matrix) const {
    unpack_lower(order_, matrix, [=](std::size_t k) { return u[k]; });
  }

  std::size_t order_;
  double weight_;
  SymmetricEigen<double> eigen_;
};

}  // namespace
}  // namespace detail

Operator Operator::negative_log_det(double weight, Values offset) {
  return Operator([=, offset = std::move(offset)](const detail::Place& place,
                                                  detail::BlockOperator& block) {
    place.check(weight, "weight", detail::Allowed::positive);
    block.add_offset(place, place.expand(offset, "offset"));
    block.add_map(place, std::make_unique<detail::NegativeLogDet>(place.matrix_order(), weight));
  });
}

}  // namespace svip
