#pragma once

#include <armadillo>
#include <cstddef>
#include <vector>

#include "linalg/backend.hpp"
#include "support/errors.hpp"

namespace svip::detail {

/// From n = 32767 the workspace of syevd, 2n^2 + 6n + 1, overflows LAPACK's 32-bit integers.
inline constexpr std::size_t max_eigen_order = 32766;

/// Throws InputError for an order above max_eigen_order.
void require_eigen_order(std::size_t n);

enum class Side { negative, positive };

inline Side opposite(Side side) {
  return side == Side::negative ? Side::positive : Side::negative;
}

/// Eigendecompositions of one size by the back end's syevd, with a kept workspace.
template <class T>
class SymmetricEigen {
 public:
  explicit SymmetricEigen(const Layout& layout);

  /// One that takes its workspace from `host` where that is large enough, and must not outlive it.
  SymmetricEigen(const Layout& layout, SymmetricEigen<double>& host);

  [[nodiscard]] const Layout& layout() const { return layout_; }

  /// write(matrix) fills the lower triangle of the own columns. If syevd fails it is called again,
  /// for the QR driver.
  template <class Write>
  void decompose(const Write& write) {
    write(vectors_.memptr());
    if (run(Driver::divide_and_conquer)) return;
    write(vectors_.memptr());
    if (!run(Driver::qr_iteration))
      throw NumericalFailure("an eigendecomposition failed in both drivers");
  }

  /// Ascending. Changing them changes the matrix that the other members describe.
  [[nodiscard]] arma::Col<T>& values() { return values_; }
  [[nodiscard]] const arma::Col<T>& values() const { return values_; }
  /// The own ones.
  [[nodiscard]] arma::Mat<T>& vectors() { return vectors_; }
  [[nodiscard]] const arma::Mat<T>& vectors() const { return vectors_; }
  [[nodiscard]] Panel<T> basis() { return Panel<T>::square(vectors_.memptr(), layout_); }
  [[nodiscard]] Panel<const T> basis() const {
    return Panel<const T>::square(vectors_.memptr(), layout_);
  }

  [[nodiscard]] std::size_t count(Side side) const;
  /// The index of that side's first eigenvalue.
  [[nodiscard]] std::size_t first(Side side) const;
  [[nodiscard]] Side smaller_side() const;
  /// The columns of a square panel that stand for one side.
  template <class Entry>
  [[nodiscard]] Panel<Entry> on(Side side, const Panel<Entry>& panel) const {
    return panel.some_columns(first(side), count(side));
  }

  /// Adds to all values the number that makes the positive ones sum to `trace`, and returns it.
  double shift_to_trace(double trace);

  /// The sum of |value| v v' over one side, by syrk. Its lower triangle is valid until the
  /// workspace is next used.
  const T* rebuild(Side side);

  /// Loewner's formula. With Q_s the eigenvectors of the smaller side, it turns `thin` = D Q_s into
  /// the U for which U Q_s' + Q_s U' is the derivative, along D, of that side's part of the matrix.
  /// Both panels are that side's columns of a square.
  void differentiate(const Panel<T>& thin, const Panel<T>& work) const;

  /// Two squares, free between decompositions.
  [[nodiscard]] Panel<T> square(std::size_t k) {
    return Panel<T>::square(work_.memptr() + k * layout_.own_entries(), layout_);
  }

 private:
  friend class SymmetricEigen<float>;
  using Driver = typename Kernels<T>::Driver;

  bool run(Driver driver);

  Layout layout_;
  arma::Mat<T> vectors_;
  arma::Col<T> values_;
  arma::Col<T> work_;
  std::vector<int> integers_;
};

extern template class SymmetricEigen<float>;
extern template class SymmetricEigen<double>;

}  // namespace svip::detail
