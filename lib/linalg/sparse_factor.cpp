#include "linalg/sparse_factor.hpp"

#include <algorithm>
#include <utility>

namespace svip::detail {

SparseFactor::Cost SparseFactor::prepare(Kind kind, arma::sp_mat matrix) {
  matrix.sync();
  const auto same = [](const auto* left, const auto* right, std::size_t count) {
    return std::equal(left, left + count, right);
  };
  const bool same_pattern = backend_ && kind == kind_ && matrix.n_cols == matrix_.n_cols &&
                            same(matrix.col_ptrs, matrix_.col_ptrs, matrix.n_cols + 1) &&
                            same(matrix.row_indices, matrix_.row_indices, matrix.n_nonzero);
  factorised_ =
      factorised_ && same_pattern && same(matrix.values, matrix_.values, matrix.n_nonzero);
  matrix_ = std::move(matrix);
  if (!same_pattern) {
    kind_ = kind;
    backend_ = kind == Kind::lu ? make_umfpack_backend() : make_cholmod_backend(kind == Kind::ldl);
    cost_ = backend_->analyse(matrix_);
  }
  return cost_;
}

bool SparseFactor::factorise() {
  if (!factorised_) {
    factorised_ = cost_.entries < infinity && backend_->factorise(matrix_);
    ++factorisations_;
  }
  return factorised_;
}

void SparseFactor::release() {
  backend_.reset();
  matrix_.reset();
}

std::string_view SparseFactor::name() const {
  if (kind_ == Kind::lu) return "sparse LU";
  return kind_ == Kind::ldl ? "sparse LDL" : "sparse Cholesky";
}

}  // namespace svip::detail
