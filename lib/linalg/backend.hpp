#pragma once

#include <span>
#include <type_traits>
#include <vector>

#include "linalg/blas.hpp"
#include "linalg/layout.hpp"

namespace svip::detail {

/// Dense algebra on panels, in one precision. Every call is collective. Symmetric matrices are read
/// and written in their lower triangle.
template <class T>
class Kernels {
 public:
  using In = Panel<const T>;
  using Out = Panel<T>;
  using Transpose = blas::Transpose;

  struct Workspace {
    std::size_t numbers = 0;  ///< at least two own squares
    std::size_t integers = 0;
  };
  enum class Driver { divide_and_conquer, qr_iteration };

  virtual ~Kernels() = default;

  /// C = op(A). They must not overlap.
  virtual void copy(Transpose transpose, const In& a, const Out& c) const = 0;
  /// C = op(A) B + keep C.
  virtual void gemm(Transpose transpose_a, const In& a, const In& b, T keep,
                    const Out& c) const = 0;
  /// C = A B, where A is symmetric.
  virtual void symm(const In& a, const In& b, const Out& c) const = 0;
  /// C = A A'.
  virtual void syrk(const In& a, const Out& c) const = 0;
  /// C = A B' + B A'.
  virtual void syr2k(const In& a, const In& b, const Out& c) const = 0;

  /// Throws InputError if the order is beyond 32-bit LAPACK.
  [[nodiscard]] virtual Workspace eigen_workspace(const Layout& layout) const = 0;
  /// Replaces a whole symmetric matrix by its eigenvectors; every process gets the values,
  /// ascending. False if the driver fails.
  virtual bool decompose(Driver driver, const Out& matrix, T* values, std::span<T> work,
                         std::span<int> integers) const = 0;
};

/// Where the dense algebra runs: on one process with LAPACK, or on many.
class Backend {
 public:
  using In = Panel<const double>;
  using Out = Panel<double>;

  virtual ~Backend() = default;
  static const Backend& one_process();

  [[nodiscard]] virtual const Team& team() const = 0;
  template <class T>
  [[nodiscard]] const Kernels<T>& kernels() const {
    if constexpr (std::is_same_v<T, float>) {
      return single_precision();
    } else {
      return double_precision();
    }
  }

  /// In place; false if the matrix is not positive definite.
  [[nodiscard]] virtual bool cholesky(const Out& matrix) const = 0;
  /// B <- B L, for the factor that `cholesky` left.
  virtual void multiply_by_factor(const In& factor, const Out& b) const = 0;
  /// u <- A^-1 u, given the factor of a whole matrix. Every process holds u.
  virtual void solve_factorised(const In& factor, double* u) const = 0;

 private:
  [[nodiscard]] virtual const Kernels<float>& single_precision() const = 0;
  [[nodiscard]] virtual const Kernels<double>& double_precision() const = 0;
};

template <class T>
const Kernels<T>& kernels_of(const Layout& layout) {
  return layout.backend().kernels<T>();
}

/// Gives every process the whole panel, without padding; one that passes null only takes part.
template <class T>
void gather_panel(const Panel<const T>& panel, T* whole) {
  const Layout& layout = panel.layout;
  std::vector<T> passing(whole == nullptr ? panel.rows * layout.block() : 0);
  for (std::size_t k = 0; k < panel.columns;) {
    const std::size_t j = panel.first + k;
    const std::size_t count = std::min(layout.block() - j % layout.block(), panel.columns - k);
    T* to = whole == nullptr ? passing.data() : whole + k * panel.rows;
    for (std::size_t c = 0; c < count && layout.owns(j); ++c)
      std::copy_n(panel.column(k + c), panel.rows, to + c * panel.rows);
    layout.team().share(to, count * panel.rows, layout.owner(j));
    k += count;
  }
}

/// Deals out a panel that the first process holds whole.
template <class T>
void scatter_panel(const T* whole, const Panel<T>& panel) {
  const Layout& layout = panel.layout;
  std::vector<T> passing(panel.rows);
  for (std::size_t k = 0; k < panel.columns; ++k) {
    if (layout.team().is_first()) std::copy_n(whole + k * panel.rows, panel.rows, passing.data());
    layout.team().share(passing.data(), panel.rows);
    if (layout.owns(panel.first + k)) std::ranges::copy(passing, panel.column(k));
  }
}

}  // namespace svip::detail
