#pragma once

#include <armadillo>
#include <functional>
#include <memory>

namespace svip {

namespace detail {
class Matrix;
}

/// A matrix, stored or not. Copies are cheap and share the entries.
class LinearMap {
 public:
  /// Writes the product with `in` to `out`, which already has the right size.
  using Product = std::function<void(const arma::vec& in, arma::vec& out)>;

  /// That multiple of the identity, of whatever size its place needs. Zero fits any shape.
  LinearMap(double scale = 0.0);
  LinearMap(arma::mat dense);
  LinearMap(const arma::sp_mat& sparse);
  template <class Expression>
  LinearMap(const arma::Base<double, Expression>& dense) : LinearMap(arma::mat(dense.get_ref())) {}
  template <class Expression>
  LinearMap(const arma::SpBase<double, Expression>& sparse)
      : LinearMap(arma::sp_mat(sparse.get_ref())) {}

  [[nodiscard]] static LinearMap diagonal(arma::vec entries);
  /// A matrix known by its products alone. They are called from the thread that solves.
  [[nodiscard]] static LinearMap matrix_free(arma::uword rows, arma::uword columns, Product apply,
                                             Product apply_transpose);

 private:
  friend class detail::Matrix;
  std::shared_ptr<const detail::Matrix> matrix_;
};

}  // namespace svip
