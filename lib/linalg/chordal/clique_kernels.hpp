#pragma once

#include <algorithm>
#include <vector>

#include "linalg/blas.hpp"
#include "linalg/factor/layout.hpp"
#include "linalg/parallel.hpp"

namespace svip::detail::chordal {

/// Products of one node's block B, which is zero above its diagonal, with a matrix that has
/// `length` numbers for each variable, one variable after another. Each thread needs its own.
template <class T>
class CliqueKernels {
 public:
  CliqueKernels(std::size_t length, std::size_t largest_clique)
      : length_(length), scratch_(length * largest_clique) {}

  /// B_ij = <v_(row i), v_(column j)>.
  void pair_up(const factor::Node& node, const T* v, T* block) {
    const T* own = v + node.first * length_;
    if (is_narrow(node)) return pair_up_narrow(node, v, block);
    blas::gemm(blas::Transpose::yes, node.height, node.width, length_, gathered(node, v), own,
               block);
  }

  /// own_j += sum_i B_ij v_(row i).
  void collect(const factor::Node& node, const T* block, const T* v, T* own) {
    if (is_narrow(node)) {
      return for_nonzeros(node, block, [&](std::size_t i, std::size_t j, T entry) {
        add(entry, v + node.rows[i] * length_, own + j * length_);
      });
    }
    blas::gemm(blas::Transpose::no, length_, node.width, node.height, gathered(node, v), block, own,
               T{1});
  }

  /// v_(row i) += sum_j B_ij own_j.
  void spread(const factor::Node& node, const T* block, const T* own, T* v) {
    if (!is_narrow(node) && is_range(node)) {
      return blas::add_outer(length_, node.height, node.width, own, block, T{1},
                             v + node.first * length_);
    }
    spread_to(node, block, own, [&](std::size_t i) { return v + node.rows[i] * length_; });
  }

  /// The same, where row(i) points to the numbers of row i.
  template <class Row>
  void spread_to(const factor::Node& node, const T* block, const T* own, const Row& row) {
    if (is_narrow(node)) {
      return for_nonzeros(node, block, [&](std::size_t i, std::size_t j, T entry) {
        add(entry, own + j * length_, row(i));
      });
    }
    blas::add_outer(length_, node.height, node.width, own, block, T{0}, scratch_.data());
    for (std::size_t i = 0; i < node.height; ++i) add(T{1}, &scratch_[i * length_], row(i));
  }

 private:
  /// Gathering and packing would take longer than the product.
  static bool is_narrow(const factor::Node& node) { return node.width < 4; }
  static bool is_range(const factor::Node& node) {
    return node.rows[node.height - 1] == node.first + node.height - 1;
  }

  const T* gathered(const factor::Node& node, const T* v) {
    if (is_range(node)) return v + node.first * length_;
    for (std::size_t i = 0; i < node.height; ++i)
      std::copy_n(v + node.rows[i] * length_, length_, scratch_.data() + i * length_);
    return scratch_.data();
  }

  void add(T factor, const T* from, T* to) const {
#pragma omp simd
    for (std::size_t k = 0; k < length_; ++k) to[k] += factor * from[k];
  }

  void pair_up_narrow(const factor::Node& node, const T* v, T* block) const {
    for (std::size_t j = 0; j < node.width; ++j) {
      const T* own = v + (node.first + j) * length_;
      for (std::size_t i = j; i < node.height; ++i) {
        const T* other = v + node.rows[i] * length_;
        T sum = 0;
#pragma omp simd reduction(+ : sum)
        for (std::size_t k = 0; k < length_; ++k) sum += own[k] * other[k];
        block[i + j * node.height] = sum;
      }
    }
  }

  template <class Visit>
  static void for_nonzeros(const factor::Node& node, const T* block, const Visit& visit) {
    for (std::size_t j = 0; j < node.width; ++j) {
      for (std::size_t i = j; i < node.height; ++i) {
        if (const T entry = block[i + j * node.height]; entry != 0) visit(i, j, entry);
      }
    }
  }

  std::size_t length_;
  std::vector<T> scratch_;
};

}  // namespace svip::detail::chordal
