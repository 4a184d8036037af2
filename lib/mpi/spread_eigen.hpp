#pragma once

#include "linalg/backend.hpp"
#include "mpi/grid.hpp"

namespace svip::mpi {

/// Eigendecompositions by ScaLAPACK. A matrix is moved from its line of processes to the squarest
/// grid, where each one's traffic falls with the square root of their number.
template <class T>
class SpreadEigen {
 public:
  using Kernels = detail::Kernels<T>;

  SpreadEigen(const Grid& line, const Grid& square) : line_(line), square_(square) {}

  [[nodiscard]] typename Kernels::Workspace workspace(const detail::Layout& layout) const;
  bool decompose(typename Kernels::Driver driver, const detail::Panel<T>& matrix, T* values,
                 std::span<T> work, std::span<int> integers) const;

 private:
  /// The most that any process holds of a matrix on the square grid.
  struct Share {
    std::size_t rows;
    std::size_t columns;
  };

  [[nodiscard]] Share share_of(const detail::Layout& layout) const;
  void move(const detail::Layout& layout, Described<T> from, Described<T> to) const;

  const Grid& line_;
  const Grid& square_;
};

extern template class SpreadEigen<float>;
extern template class SpreadEigen<double>;

}  // namespace svip::mpi
