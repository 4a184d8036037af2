#include "linalg/symmetric_eigen.hpp"

#include <algorithm>
#include <cmath>

namespace svip::detail {

void require_eigen_order(std::size_t n) {
  if (n > max_eigen_order) {
    reject("a symmetric matrix of order {} is too large: 32-bit LAPACK decomposes orders up to {}",
           n, max_eigen_order);
  }
}

template <class T>
SymmetricEigen<T>::SymmetricEigen(const Layout& layout) : layout_(layout) {
  const auto [numbers, integers] = kernels_of<T>(layout).eigen_workspace(layout);
  vectors_.set_size(layout.order(), layout.own_count());
  values_.set_size(layout.order());
  work_.set_size(numbers);
  integers_.resize(integers);
}

template <class T>
SymmetricEigen<T>::SymmetricEigen(const Layout& layout, SymmetricEigen<double>& host)
    : SymmetricEigen(layout) {
  // What was allocated has not been touched, and has cost no memory.
  if (sizeof(T) * work_.n_elem <= sizeof(double) * host.work_.n_elem)
    work_ = arma::Col<T>(reinterpret_cast<T*>(host.work_.memptr()), work_.n_elem, false);
}

template <class T>
double SymmetricEigen<T>::shift_to_trace(double trace) {
  double shift = 0.0;
  double sum = 0.0;
  for (std::size_t kept = 1; kept <= values_.n_elem; ++kept) {
    const double value = values_[values_.n_elem - kept];
    if (kept > 1 && value + shift <= 0.0) break;
    sum += value;
    shift = (trace - sum) / static_cast<double>(kept);
  }
  values_ += static_cast<T>(shift);
  return shift;
}

template <class T>
bool SymmetricEigen<T>::run(Driver driver) {
  return kernels_of<T>(layout_).decompose(driver, basis(), values_.memptr(), work_, integers_) &&
         values_.is_finite();
}

template <class T>
std::size_t SymmetricEigen<T>::count(Side side) const {
  const auto negatives = static_cast<std::size_t>(
      std::lower_bound(values_.begin(), values_.end(), T{0}) - values_.begin());
  return side == Side::negative ? negatives : layout_.order() - negatives;
}

template <class T>
std::size_t SymmetricEigen<T>::first(Side side) const {
  return side == Side::negative ? 0 : count(Side::negative);
}

template <class T>
Side SymmetricEigen<T>::smaller_side() const {
  return 2 * count(Side::negative) <= layout_.order() ? Side::negative : Side::positive;
}

template <class T>
const T* SymmetricEigen<T>::rebuild(Side side) {
  const Panel<T> vectors = on(side, basis());
  const Panel<T> factor = on(side, square(1));
  const Panel<T> product = square(0);
  const T* values = values_.memptr() + first(side);
  factor.for_own([&](std::size_t k) {
    const T scale = std::sqrt(std::abs(values[k]));
    std::transform(vectors.column(k), vectors.column(k) + vectors.rows, factor.column(k),
                   [=](T entry) { return scale * entry; });
  });
  if (factor.columns == 0) {
    std::fill_n(product.data, layout_.own_entries(), T{0});
  } else {
    kernels_of<T>(layout_).syrk(factor, product);
  }
  return product.data;
}

/// U = Q_s Q_s' thin / 2 + Q_o (Omega o Q_o' thin), where Q_o is the other side. As Q_s Q_s' is
/// I - Q_o Q_o', only Q_o has to be multiplied.
template <class T>
void SymmetricEigen<T>::differentiate(const Panel<T>& thin, const Panel<T>& work) const {
  const Side side = smaller_side();
  const T* own_values = values_.memptr() + first(side);
  const T* other_values = values_.memptr() + first(opposite(side));
  const Panel<const T> others = on(opposite(side), basis());
  const Panel<T> core = work.some_rows(0, others.columns);
  const Kernels<T>& kernels = kernels_of<T>(layout_);
  constexpr T half = 0.5;
  kernels.gemm(blas::Transpose::yes, others, thin, 0, core);
  core.for_own([&](std::size_t k) {
    const T own = own_values[k];
    T* column = core.column(k);
    for (std::size_t i = 0; i < core.rows; ++i) column[i] *= own / (own - other_values[i]) - half;
  });
  kernels.gemm(blas::Transpose::no, others, core, half, thin);
}

template class SymmetricEigen<float>;
template class SymmetricEigen<double>;

}  // namespace svip::detail
