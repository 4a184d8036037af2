// u -> M u + offset, where M + M' is positive semidefinite.
#include "linalg/definiteness.hpp"
#include "operators/block_operator.hpp"
#include "operators/monotonicity_watch.hpp"

namespace svip {
namespace detail {
namespace {

class Affine final : public MonotoneMap {
 public:
  Affine(Linear linear, std::optional<MonotonicityWatch> watch)
      : MonotoneMap({.has_values = true}), linear_(std::move(linear)), watch_(std::move(watch)) {}

  void evaluate(View u, Span value) override {
    linear_.matrix.apply(u, value);
    if (watch_) watch_->observe(u, value);
  }

  std::optional<double> potential(View u) override {
    if (!linear_.symmetric) return std::nullopt;
    arma::vec product(u.size(), arma::fill::none);
    linear_.matrix.apply(u, product);
    return 0.5 * dot(u, product);
  }

  [[nodiscard]] const Linear* linear() const override { return &linear_; }

 private:
  Linear linear_;
  std::optional<MonotonicityWatch> watch_;
};

void add_affine(const Matrix& matrix, const Place& place, BlockOperator& block) {
  MonotoneMap::Linear linear{.matrix = matrix};
  std::optional<bool> monotone;
  if (matrix.is_stored()) {
    const SymmetricPart part = inspect_symmetric_part(matrix);
    linear.symmetric = part.is_whole_matrix;
    monotone = is_monotone(matrix, part);
  }
  if (monotone == false) {
    block.report_defect(place.field +
                        " is not monotone: the symmetric part of its matrix has a negative "
                        "eigenvalue");
  }
  std::optional<MonotonicityWatch> watch;
  if (!monotone) watch.emplace(place.size, place.field);
  block.add_map(place, std::make_unique<Affine>(std::move(linear), std::move(watch)));
}

}  // namespace
}  // namespace detail

Operator Operator::affine(LinearMap matrix, Values offset) {
  return Operator(
      [map = std::move(matrix), offset = std::make_shared<const Values>(std::move(offset))](
          const detail::Place& place, detail::BlockOperator& block) {
        const auto matrix =
            detail::Matrix::checked(map, place.size, place.size, place.field + ".matrix");
        block.add_offset(place, place.expand(*offset, "offset"));
        if (matrix.is_diagonal()) {
          block.add_slope(place, matrix.diagonal());
        } else {
          detail::add_affine(matrix, place, block);
        }
      });
}

}  // namespace svip
