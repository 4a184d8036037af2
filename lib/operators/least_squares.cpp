// u -> M' (M u - target), the gradient of 1/2 |M u - target|^2.
#include "operators/block_operator.hpp"

namespace svip {
namespace detail {
namespace {

class LeastSquares final : public MonotoneMap {
 public:
  LeastSquares(Matrix matrix, arma::vec target)
      : MonotoneMap({.has_values = true}),
        linear_{.matrix = std::move(matrix), .squared = true, .symmetric = true},
        target_(std::move(target)),
        misfit_(target_.n_elem) {}

  void evaluate(View u, Span value) override { linear_.matrix.apply_transpose(misfit(u), value); }
  std::optional<double> potential(View u) override { return 0.5 * square(norm(misfit(u))); }
  [[nodiscard]] const Linear* linear() const override { return &linear_; }

 private:
  View misfit(View u) {
    linear_.matrix.apply(u, misfit_);
    add_scaled(misfit_, -1.0, target_);
    return misfit_;
  }

  Linear linear_;
  arma::vec target_;
  arma::vec misfit_;
};

}  // namespace
}  // namespace detail

Operator Operator::least_squares(LinearMap matrix, Values target) {
  return Operator([map = std::move(matrix), target = std::move(target)](
                      const detail::Place& place, detail::BlockOperator& block) {
    using detail::Matrix;
    const Matrix& given = Matrix::of(map);
    const std::size_t rows = given.kind() == Matrix::Kind::scalar ? place.size : given.rows();
    const Matrix matrix = Matrix::checked(map, rows, place.size, place.field + ".matrix");
    arma::vec data = place.expand(target, "target", detail::Allowed::finite, rows);
    if (matrix.is_diagonal()) {
      const arma::vec diagonal = matrix.diagonal();
      block.add_slope(place, arma::square(diagonal));
      block.add_offset(place, -diagonal % data);
      block.add_to_potential(0.5 * detail::dot(data, data));
    } else {
      block.add_map(place, std::make_unique<detail::LeastSquares>(matrix, std::move(data)));
    }
  });
}

}  // namespace svip
