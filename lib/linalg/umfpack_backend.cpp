#include <umfpack.h>

#include <algorithm>
#include <array>
#include <vector>

#include "linalg/sparse_factor.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

class UmfpackBackend final : public SparseFactor::Backend {
 public:
  UmfpackBackend() {
    umfpack_dl_defaults(control_.data());
    // Our matrices have a definite symmetric part, so diagonal pivots serve.
    control_[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    // The outer iteration solves for increments, which refines as it goes.
    control_[UMFPACK_IRSTEP] = 0;
  }
  UmfpackBackend(const UmfpackBackend&) = delete;
  UmfpackBackend& operator=(const UmfpackBackend&) = delete;
  ~UmfpackBackend() override {
    umfpack_dl_free_numeric(&numeric_);
    umfpack_dl_free_symbolic(&symbolic_);
  }

  SparseFactor::Cost analyse(const arma::sp_mat& matrix) override {
    const auto n = static_cast<SuiteSparse_long>(matrix.n_rows);
    std::array<double, UMFPACK_INFO> info{};
    if (!succeeded(umfpack_dl_symbolic(n, n, indices(matrix.col_ptrs), indices(matrix.row_indices),
                                       matrix.values, &symbolic_, control_.data(), info.data()))) {
      throw NumericalFailure("the analysis for a sparse LU factorisation failed");
    }
    right_side_.resize(matrix.n_rows);
    work_.resize(matrix.n_rows);
    integers_.resize(matrix.n_rows);
    return {std::max(info[UMFPACK_SYMMETRIC_LUNZ], 0.0),
            std::max(info[UMFPACK_SYMMETRIC_FLOPS], 0.0)};
  }

  bool factorise(const arma::sp_mat& matrix) override {
    umfpack_dl_free_numeric(&numeric_);
    return succeeded(umfpack_dl_numeric(indices(matrix.col_ptrs), indices(matrix.row_indices),
                                        matrix.values, symbolic_, &numeric_, control_.data(),
                                        nullptr));
  }

  void solve(Span u) override {
    assign(right_side_, u);
    if (umfpack_dl_wsolve(UMFPACK_A, nullptr, nullptr, nullptr, u.data(), right_side_.data(),
                          numeric_, control_.data(), nullptr, integers_.data(),
                          work_.data()) != UMFPACK_OK) {
      throw NumericalFailure("a sparse LU solve failed");
    }
  }

 private:
  static bool succeeded(SuiteSparse_long status) {
    // On a valid matrix, the ordering fails only for want of memory.
    if (status == UMFPACK_ERROR_out_of_memory || status == UMFPACK_ERROR_ordering_failed) {
      throw OutOfMemory("not enough memory for a sparse LU factorisation");
    }
    return status == UMFPACK_OK;
  }

  static const SuiteSparse_long* indices(const arma::uword* unsigned_indices) {
    return reinterpret_cast<const SuiteSparse_long*>(unsigned_indices);
  }

  std::array<double, UMFPACK_CONTROL> control_{};
  void* symbolic_ = nullptr;
  void* numeric_ = nullptr;
  std::vector<double> right_side_;
  std::vector<double> work_;
  std::vector<SuiteSparse_long> integers_;
};

}  // namespace

std::unique_ptr<SparseFactor::Backend> make_umfpack_backend() {
  return std::make_unique<UmfpackBackend>();
}

}  // namespace svip::detail
