#include "linalg/symmetric_eigen.hpp"

#include <algorithm>
#include <climits>
#include <cmath>

#include "linalg/parallel.hpp"

namespace svip::detail {

void require_eigen_order(std::size_t n) {
  if (n > max_eigen_order) {
    reject("a symmetric matrix of order {} is too large: 32-bit LAPACK decomposes orders up to {}",
           n, max_eigen_order);
  }
}

template <class T>
SymmetricEigen<T>::SymmetricEigen(std::size_t n) : n_(n) {
  require_eigen_order(n);
  vectors_.set_size(n, n);
  values_.set_size(n);
  // Beyond the documented minimum, room for the blocked back-transformation at small n.
  constexpr std::size_t block_room = 64 * 65;
  work_.set_size(std::min<std::size_t>(2 * n * n + 70 * n + (n > 32 ? block_room : 1), INT_MAX));
  integers_.resize(5 * n + 3);
}

template <class T>
bool SymmetricEigen<T>::divide_and_conquer() {
  return blas::syevd(n_, vectors_.memptr(), values_.memptr(), work_.memptr(),
                     static_cast<int>(work_.n_elem), integers_.data(),
                     static_cast<int>(integers_.size())) == 0 &&
         values_.is_finite();
}

template <class T>
bool SymmetricEigen<T>::qr_iteration() {
  return blas::syev(n_, vectors_.memptr(), values_.memptr(), work_.memptr(),
                    static_cast<int>(work_.n_elem)) == 0 &&
         values_.is_finite();
}

template <class T>
std::size_t SymmetricEigen<T>::count(Side side) const {
  const auto negatives = static_cast<std::size_t>(
      std::lower_bound(values_.begin(), values_.end(), T{0}) - values_.begin());
  return side == Side::negative ? negatives : n_ - negatives;
}

template <class T>
std::size_t SymmetricEigen<T>::first(Side side) const {
  return side == Side::negative ? 0 : count(Side::negative);
}

template <class T>
Side SymmetricEigen<T>::smaller_side() const {
  return 2 * count(Side::negative) <= n_ ? Side::negative : Side::positive;
}

template <class T>
const T* SymmetricEigen<T>::rebuild(Side side) {
  const std::size_t n = n_;
  const std::size_t rank = count(side);
  const std::size_t offset = first(side);
  T* product = work_.memptr();
  T* factor = product + n * n;
  for_parts(rank, threads_for(n * rank), [&](int, std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      const T scale = std::sqrt(std::abs(values_[offset + k]));
      const T* vector = vectors_.colptr(offset + k);
      for (std::size_t i = 0; i < n; ++i) factor[i + k * n] = scale * vector[i];
    }
  });
  if (rank == 0) {
    std::fill_n(product, n * n, T{0});
  } else {
    blas::syrk(n, rank, factor, T{0}, product);
  }
  return product;
}

/// U = Q_s Q_s' thin / 2 + Q_o (Omega o Q_o' thin), where Q_o is the other side. As Q_s Q_s' is
/// I - Q_o Q_o', only Q_o has to be multiplied.
template <class T>
void SymmetricEigen<T>::differentiate(T* thin, T* work) const {
  const Side side = smaller_side();
  const std::size_t rank = count(side);
  const std::size_t others = n_ - rank;
  const std::size_t other_first = side == Side::negative ? rank : 0;
  const T* own_values = values_.memptr() + first(side);
  const T* other_values = values_.memptr() + other_first;
  const T* other_vectors = vectors_.memptr() + n_ * other_first;
  constexpr T half = 0.5;
  blas::gemm(blas::Transpose::yes, others, rank, n_, other_vectors, thin, work);
  for_parts(rank, threads_for(others * rank), [=](int, std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      const T own = own_values[k];
      T* column = work + k * others;
      for (std::size_t i = 0; i < others; ++i) column[i] *= own / (own - other_values[i]) - half;
    }
  });
  blas::gemm(blas::Transpose::no, n_, rank, others, other_vectors, work, thin, half);
}

template class SymmetricEigen<float>;
template class SymmetricEigen<double>;

}  // namespace svip::detail
