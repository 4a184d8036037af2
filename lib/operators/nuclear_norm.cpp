// The resolvent of weight |U|_* lowers each singular value by step * weight, stopping at zero.
#include <climits>

#include "linalg/singular_shrinkage.hpp"
#include "operators/block_operator.hpp"

namespace svip {
namespace detail {
namespace {

class NuclearNorm final : public MonotoneMap {
 public:
  NuclearNorm(std::size_t rows, std::size_t columns, double weight)
      : MonotoneMap({.has_resolvent = true}),
        weight_(weight),
        rows_(rows),
        columns_(columns),
        shrinkage_(rows, columns) {}

  void resolve(Span u, View steps) override { shrinkage_.shrink(u, steps[0] * weight_); }

  std::optional<double> potential(View u) override {
    arma::vec values;
    if (!all_finite(u) || !arma::svd(values, arma::mat(u.data(), rows_, columns_))) {
      throw NumericalFailure("a singular value decomposition failed");
    }
    return weight_ * arma::accu(values);
  }

  void write_weights(Span weights) const override {
    fill(weights, weight_ / std::sqrt(static_cast<double>(std::max(rows_, columns_))));
  }

 private:
  double weight_;
  std::size_t rows_;
  std::size_t columns_;
  SingularShrinkage shrinkage_;
};

}  // namespace
}  // namespace detail

Operator Operator::nuclear_norm(arma::uword rows, double weight) {
  return Operator([=](const detail::Place& place, detail::BlockOperator& block) {
    place.check(weight, "weight", detail::Allowed::nonnegative);
    if (rows == 0 || place.size % rows != 0) {
      detail::reject(place.member("rows"), "{} does not divide the size, {}", rows, place.size);
    }
    if (place.size > INT_MAX / 6) {
      detail::reject(detail::in_field(place.field), "{} entries are too many for 32-bit LAPACK",
                     place.size);
    }
    block.add_map(place, std::make_unique<detail::NuclearNorm>(rows, place.size / rows, weight));
  });
}

}  // namespace svip
