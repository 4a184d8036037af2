#include "svip/linear_map.hpp"

#include <utility>

#include "linalg/matrix.hpp"

namespace svip {

using detail::Matrix;

LinearMap::LinearMap(double scale) : matrix_(std::make_shared<const Matrix>(scale, 0, 0)) {}

LinearMap::LinearMap(arma::mat dense) : matrix_(std::make_shared<const Matrix>(std::move(dense))) {}

LinearMap::LinearMap(const arma::sp_mat& sparse)
    : matrix_(std::make_shared<const Matrix>(detail::SparseRows(sparse))) {}

LinearMap LinearMap::diagonal(arma::vec entries) {
  return Matrix::from_diagonal(std::move(entries)).to_map();
}

LinearMap LinearMap::matrix_free(arma::uword rows, arma::uword columns, Product apply,
                                 Product apply_transpose) {
  return Matrix(rows, columns, {std::move(apply), std::move(apply_transpose)}).to_map();
}

}  // namespace svip
