#include "linalg/matrix.hpp"

#include <utility>
#include <vector>

#include "linalg/blas.hpp"
#include "support/errors.hpp"

namespace svip::detail {

Matrix::Matrix(double scale, std::size_t rows, std::size_t columns)
    : rows_(rows), columns_(columns), scale_(scale) {}

Matrix::Matrix(arma::mat dense)
    : kind_(Kind::dense),
      rows_(dense.n_rows),
      columns_(dense.n_cols),
      dense_(std::make_shared<const arma::mat>(std::move(dense))) {
  if (has_only_diagonal_entries()) *this = from_diagonal(diagonal());
}

Matrix::Matrix(SparseRows sparse)
    : kind_(Kind::sparse), rows_(sparse.rows()), columns_(sparse.columns()) {
  if (std::max(rows_, columns_) > SparseTiles::side) {
    tiles_ = std::make_shared<const SparseTiles>(std::move(sparse));
  } else {
    auto shared = std::make_shared<Sparse>();
    shared->by_rows = std::move(sparse);
    sparse_ = std::move(shared);
  }
  if (has_only_diagonal_entries()) *this = from_diagonal(diagonal());
}

Matrix::Matrix(std::size_t rows, std::size_t columns, Products products)
    : kind_(Kind::matrix_free),
      rows_(rows),
      columns_(columns),
      products_(std::make_shared<const Products>(std::move(products))) {}

Matrix Matrix::from_diagonal(arma::vec entries) {
  Matrix result(0.0, entries.n_elem, entries.n_elem);
  result.kind_ = Kind::diagonal;
  result.dense_ = std::make_shared<const arma::mat>(std::move(entries));
  return result;
}

Matrix Matrix::checked(const LinearMap& map, std::size_t rows, std::size_t columns,
                       std::string_view field) {
  Matrix result = of(map);
  if (result.kind_ == Kind::scalar) {
    if (rows != columns && !result.is_zero() && rows * columns > 0) {
      reject(in_field(field),
             "the number {} means a multiple of the identity, but {} x {} is needed", result.scale_,
             rows, columns);
    }
    result = Matrix(rows == columns ? result.scale_ : 0.0, rows, columns);
  }
  if (result.rows_ != rows || result.columns_ != columns) {
    reject(in_field(field), "the matrix is {} x {}, but {} x {} is needed", result.rows_,
           result.columns_, rows, columns);
  }
  if (!result.is_stored() && !(result.products_->apply && result.products_->apply_transpose)) {
    reject(in_field(field), "a matrix-free map needs both of its products");
  }
  result.for_each([&](std::size_t i, std::size_t j, double value) {
    if (!std::isfinite(value)) {
      reject(in_field(field), "entry ({}, {}) is {}; it must be finite", i + 1, j + 1, value);
    }
  });
  return result;
}

LinearMap Matrix::to_map() const {
  LinearMap map;
  map.matrix_ = std::make_shared<const Matrix>(*this);
  return map;
}

std::size_t Matrix::entry_count() const {
  if (kind_ == Kind::sparse) return tiles_ ? tiles_->nonzeros() : sparse_->by_rows.nonzeros();
  return kind_ == Kind::dense ? rows_ * columns_ : std::max(rows_, columns_);
}

void Matrix::apply(View in, Span out) const {
  switch (kind_) {
    case Kind::scalar:
    case Kind::diagonal:
      if (is_zero()) return fill(out, 0.0);
      return for_diagonal([=](std::size_t i, double entry) { out[i] = entry * in[i]; });
    case Kind::dense:
      return blas::gemv(blas::Transpose::no, rows_, columns_, dense_->memptr(), in.data(),
                        out.data());
    case Kind::sparse:
      return tiles_ ? tiles_->multiply(in, out) : sparse_->by_rows.multiply(in, out);
    case Kind::matrix_free:
      return call(products_->apply, in, out);
  }
}

void Matrix::apply_transpose(View in, Span out) const {
  if (is_diagonal()) return apply(in, out);
  if (kind_ == Kind::matrix_free) return call(products_->apply_transpose, in, out);
  if (kind_ == Kind::dense) {
    return blas::gemv(blas::Transpose::yes, rows_, columns_, dense_->memptr(), in.data(),
                      out.data());
  }
  if (tiles_) return tiles_->multiply_transposed(in, out);
  std::call_once(sparse_->transposed_once,
                 [&] { sparse_->transposed = sparse_->by_rows.transposed(); });
  sparse_->transposed.multiply(in, out);
}

void Matrix::call(const LinearMap::Product& product, View in, Span out) {
  arma::vec result = borrow(out);
  product(borrow(in), result);
  if (!all_finite(out)) throw NumericalFailure("a matrix-free product returned NaN or infinity");
}

bool Matrix::has_only_diagonal_entries() const {
  bool diagonal_only = rows_ == columns_ && (kind_ != Kind::sparse || entry_count() <= rows_);
  if (diagonal_only) {
    for_each([&](std::size_t i, std::size_t j, double) { diagonal_only &= i == j; });
  }
  return diagonal_only;
}

arma::vec Matrix::diagonal() const {
  if (kind_ == Kind::diagonal) return *dense_;
  arma::vec entries(std::min(rows_, columns_), arma::fill::zeros);
  for_each([&](std::size_t i, std::size_t j, double value) {
    if (i == j) entries[i] = value;
  });
  return entries;
}

std::shared_ptr<const SparseRows> Matrix::to_rows() const {
  if (tiles_) return std::make_shared<const SparseRows>(tiles_->to_rows());
  if (kind_ == Kind::sparse) return {sparse_, &sparse_->by_rows};
  std::vector<SparseRows::Entry> entries;
  for_each([&](std::size_t i, std::size_t j, double value) {
    entries.push_back({static_cast<std::uint32_t>(i), static_cast<std::uint32_t>(j), value});
  });
  return std::make_shared<const SparseRows>(rows_, columns_, entries);
}

SparseRows Matrix::to_transposed_rows() const {
  return tiles_ ? tiles_->to_transposed_rows() : to_rows()->transposed();
}

arma::mat Matrix::to_dense() const {
  arma::mat dense(rows_, columns_, arma::fill::zeros);
  for_each([&](std::size_t i, std::size_t j, double value) { dense.at(i, j) = value; });
  return dense;
}

arma::sp_mat Matrix::to_sparse() const {
  return kind_ == Kind::dense ? arma::sp_mat(*dense_) : to_rows()->to_armadillo();
}

arma::sp_mat Matrix::gram(const Matrix& weight) const {
  if (kind_ == Kind::dense) {
    arma::mat weighted(rows_, columns_, arma::fill::none);
    for (std::size_t j = 0; j < columns_; ++j) {
      weight.apply({dense_->colptr(j), rows_}, {weighted.colptr(j), rows_});
    }
    return arma::sp_mat(arma::mat(dense_->t() * weighted));
  }
  const arma::sp_mat entries = to_sparse();
  const arma::sp_mat weighted = weight.to_sparse() * entries;
  return arma::sp_mat(entries.t()) * weighted;
}

}  // namespace svip::detail
