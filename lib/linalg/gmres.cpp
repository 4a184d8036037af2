#include "linalg/gmres.hpp"

#include "linalg/blas.hpp"
#include "support/deadline.hpp"

namespace svip::detail {

Gmres::Gmres(std::size_t size, std::size_t memory)
    : basis_(size, memory + 1, arma::fill::none),
      triangle_(memory + 1, memory),
      cosines_(memory),
      sines_(memory),
      target_(memory + 1),
      combined_(size),
      preconditioned_(size) {}

double Gmres::solve(const Maps& maps, View right_side, double goal, std::size_t most_products,
                    Span u) {
  const Span residual = column(0);
  double previous = infinity;
  for (std::size_t products = 0;;) {
    max_norm(u) > 0.0 ? maps.apply(u, residual) : fill(residual, 0.0);
    for_entries(u.size(), [=](std::size_t i) { residual[i] = right_side[i] - residual[i]; });
    const double length = norm(residual);
    if (!(length > goal && length < 0.9 * previous) || products >= most_products) return length;
    previous = length;

    const std::size_t used = build_basis(maps, length, goal);
    products += used;
    const double left = std::abs(target_[used]);
    for (std::size_t k = used; k-- > 0;) {
      for (std::size_t j = k + 1; j < used; ++j) target_[k] -= triangle_.at(k, j) * target_[j];
      target_[k] /= triangle_.at(k, k);
    }
    blas::gemv(blas::Transpose::no, u.size(), used, basis_.memptr(), target_.memptr(),
               combined_.memptr());
    maps.precondition(combined_, preconditioned_);
    add_scaled(u, 1.0, preconditioned_);
    if (left <= goal) return left;
  }
}

std::size_t Gmres::build_basis(const Maps& maps, double length, double goal) {
  target_.zeros();
  target_[0] = length;
  std::size_t k = 0;
  for (; k < triangle_.n_cols && std::abs(target_[k]) > goal; ++k) {
    check_deadline();
    const Span last = column(k);
    const Span next = column(k + 1);
    for_entries(last.size(), [=](std::size_t i) { last[i] /= length; });
    maps.precondition(last, preconditioned_);
    maps.apply(preconditioned_, next);
    // One pass of Gram and Schmidt's method is enough for the few digits that are asked for.
    double* const along = triangle_.colptr(k);
    blas::gemv(blas::Transpose::yes, next.size(), k + 1, basis_.memptr(), next.data(), along);
    blas::gemv(blas::Transpose::no, next.size(), k + 1, basis_.memptr(), along, combined_.memptr());
    length = std::sqrt(sum_of(next.size(), [=, known = combined_.memptr()](std::size_t i) {
      return square(next[i] -= known[i]);
    }));

    for (std::size_t j = 0; j < k; ++j) {
      const double upper = cosines_[j] * along[j] + sines_[j] * along[j + 1];
      along[j + 1] = cosines_[j] * along[j + 1] - sines_[j] * along[j];
      along[j] = upper;
    }
    const double pivot = std::hypot(along[k], length);
    cosines_[k] = along[k] / pivot;
    sines_[k] = length / pivot;
    along[k] = pivot;
    target_[k + 1] = -sines_[k] * target_[k];
    target_[k] *= cosines_[k];
  }
  return k;
}

}  // namespace svip::detail
