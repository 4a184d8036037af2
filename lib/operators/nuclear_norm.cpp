// The resolvent of weight |U|_* lowers each singular value by step * weight, stopping at zero.
#include <climits>

#include "linalg/blas.hpp"
#include "operators/block_operator.hpp"

namespace svip {
namespace detail {
namespace {

class NuclearNorm final : public MonotoneMap {
 public:
  NuclearNorm(std::size_t rows, std::size_t columns, double weight)
      : MonotoneMap({.has_resolvent = true}),
        weight_(weight),
        matrix_(rows, columns),
        values_(std::min(rows, columns)),
        left_(rows, values_.n_elem),
        right_(values_.n_elem, columns),
        integers_(8 * values_.n_elem) {
    double best = 0.0;
    run_gesdd(&best, -1);
    work_.set_size(static_cast<std::size_t>(best));
  }

  void resolve(Span u, View steps) override {
    decompose(u);
    std::size_t rank = 0;
    for (; rank < values_.n_elem && values_[rank] > steps[0] * weight_; ++rank) {
      left_.col(rank) *= values_[rank] - steps[0] * weight_;
    }
    if (rank == 0) return fill(u, 0.0);
    // The first `rank` rows of V', without the gaps between their columns.
    for (std::size_t j = 0; j < right_.n_cols; ++j) {
      std::copy_n(right_.colptr(j), rank, matrix_.memptr() + j * rank);
    }
    blas::gemm(blas::Transpose::no, left_.n_rows, right_.n_cols, rank, left_.memptr(),
               matrix_.memptr(), u.data());
  }

  std::optional<double> potential(View u) override {
    decompose(u);
    return weight_ * arma::accu(values_);
  }

  void write_weights(Span weights) const override {
    fill(weights,
         weight_ / std::sqrt(static_cast<double>(std::max(matrix_.n_rows, matrix_.n_cols))));
  }

 private:
  void decompose(View u) {
    assign(matrix_, u);
    if (!all_finite(u) || run_gesdd(work_.memptr(), static_cast<int>(work_.n_elem)) != 0) {
      throw NumericalFailure("a singular value decomposition failed");
    }
  }

  int run_gesdd(double* work, int work_size) {
    return blas::gesdd(matrix_.n_rows, matrix_.n_cols, matrix_.memptr(), values_.memptr(),
                       left_.memptr(), right_.memptr(), work, work_size, integers_.data());
  }

  double weight_;
  arma::mat matrix_;
  arma::vec values_;
  arma::mat left_;
  arma::mat right_;
  arma::vec work_;
  std::vector<int> integers_;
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
