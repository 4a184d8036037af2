#pragma once

#include <armadillo>
#include <utility>

#include "linalg/backend.hpp"
#include "linalg/vector.hpp"

namespace svip::detail {

/// A symmetric matrix on any back end. A process stores its own columns whole, but many passes
/// write only the lower triangle; `mirror` completes it. Vectors, and thin matrices, are held whole
/// by every process. Whatever reads another process's columns is collective.
class SymmetricMatrix {
 public:
  SymmetricMatrix() = default;
  /// With unset entries.
  explicit SymmetricMatrix(const Layout& layout);
  SymmetricMatrix(const Layout& layout, double value);
  SymmetricMatrix(const Layout& layout, arma::mat own) : layout_(layout), own_(std::move(own)) {}
  SymmetricMatrix(const SymmetricMatrix&) = default;
  SymmetricMatrix& operator=(const SymmetricMatrix&) = default;
  /// What is moved from is empty.
  SymmetricMatrix(SymmetricMatrix&& other) noexcept { *this = std::move(other); }
  SymmetricMatrix& operator=(SymmetricMatrix&& other) noexcept;
  ~SymmetricMatrix() = default;

  /// The transpose of any square matrix.
  static SymmetricMatrix transpose_of(const Panel<const double>& cells);

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] bool empty() const { return layout_.order() == 0; }
  /// The own columns, side by side.
  [[nodiscard]] arma::mat& own() { return own_; }
  [[nodiscard]] const arma::mat& own() const { return own_; }
  [[nodiscard]] double* data() { return own_.memptr(); }
  [[nodiscard]] Panel<double> panel() { return Panel<double>::square(data(), layout_); }
  [[nodiscard]] Panel<const double> cells() const {
    return Panel<const double>::square(own_.memptr(), layout_);
  }

  /// These take an own column.
  [[nodiscard]] double& at(std::size_t i, std::size_t j) { return own_[layout_.index(i, j)]; }
  [[nodiscard]] double at(std::size_t i, std::size_t j) const { return own_[layout_.index(i, j)]; }
  [[nodiscard]] const double* column(std::size_t j) const { return own_.colptr(layout_.local(j)); }

  [[nodiscard]] arma::vec diagonal() const;
  void set_diagonal(const arma::vec& entries);
  void add_to_diagonal(const arma::vec& entries);
  /// Copies the lower triangle onto the upper one.
  void mirror();
  /// In place; false if it is not positive definite.
  [[nodiscard]] bool cholesky() { return layout_.backend().cholesky(panel()); }

  /// These need both triangles. M V; and M += factor L R'.
  [[nodiscard]] arma::mat times(const arma::mat& V) const;
  void add_outer(double factor, const arma::mat& L, const arma::mat& R);
  /// M(variables, variables); and the matrix of order n that has this one there, among zeros.
  [[nodiscard]] SymmetricMatrix select(const arma::uvec& variables) const;
  [[nodiscard]] SymmetricMatrix embed(const arma::uvec& variables, std::size_t n) const;

 private:
  Layout layout_;
  arma::mat own_;
};

/// The own columns of the transpose of a matrix whose own columns, under `layout`, are given.
arma::mat transposed_columns(const arma::mat& own, const Layout& layout);

}  // namespace svip::detail
