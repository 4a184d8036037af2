#include "linalg/sparse_factor.hpp"

#include <algorithm>
#include <utility>

#include "support/memory.hpp"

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
    // An analysis that throws must not be taken for done.
    backend_.reset();
    auto backend =
        kind == Kind::lu ? make_umfpack_backend() : make_cholmod_backend(kind == Kind::ldl);
    cost_ = backend->analyse(matrix_);
    backend_ = std::move(backend);
  }
  return cost_;
}

bool SparseFactor::factorise() {
  if (!factorised_) {
    if (cost_.entries == infinity) throw OutOfMemory("a sparse factor is too large for any memory");
    // A control group kills the process that outgrows it, and no allocation fails first.
    require_memory(sizeof(double) * cost_.entries, "a sparse factorisation");
    factorised_ = backend_->factorise(matrix_);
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
