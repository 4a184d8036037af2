#include <cholmod.h>
#include <omp.h>

#include <algorithm>
#include <vector>

#include "linalg/sparse_factor.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

static_assert(sizeof(arma::uword) == sizeof(SuiteSparse_long), "CHOLMOD reads Armadillo's indices");

/// Columns of L with one pattern, stored densely. Its first rows are those of its own diagonal.
struct Supernode {
  const double* values;
  const SuiteSparse_long* rows;
  SuiteSparse_long height;
  SuiteSparse_long width;
};

SVIP_VECTORISED void eliminate(const Supernode& node, double* v, double* dense) {
  for (SuiteSparse_long i = 0; i < node.height; ++i) dense[i] = v[node.rows[i]];
  for (SuiteSparse_long j = 0; j < node.width; ++j) {
    const double* column = node.values + j * node.height;
    const double solved = dense[j] /= column[j];
#pragma omp simd
    for (SuiteSparse_long i = j + 1; i < node.height; ++i) dense[i] -= solved * column[i];
  }
  for (SuiteSparse_long i = 0; i < node.height; ++i) v[node.rows[i]] = dense[i];
}

SVIP_VECTORISED void substitute_back(const Supernode& node, double* v, double* dense) {
  for (SuiteSparse_long i = 0; i < node.height; ++i) dense[i] = v[node.rows[i]];
  for (SuiteSparse_long j = node.width; j-- > 0;) {
    const double* column = node.values + j * node.height;
    double sum = 0.0;
#pragma omp simd reduction(+ : sum)
    for (SuiteSparse_long i = j + 1; i < node.height; ++i) sum += column[i] * dense[i];
    v[node.rows[j]] = dense[j] = (dense[j] - sum) / column[j];
  }
}

/// The supernodal factorisation asks OpenMP for four threads, whatever count has been set.
template <class Call>
void with_our_thread_count(const Call& call) {
  const int threads = omp_get_level() > 0 ? 1 : omp_get_max_threads();
  if (threads > 1) {
#pragma omp teams num_teams(1) thread_limit(threads)
    call();
    return;
  }
  const int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(0);
  call();
  omp_set_max_active_levels(levels);
}

class CholmodBackend final : public SparseFactor::Backend {
 public:
  explicit CholmodBackend(bool quasi_definite) {
    cholmod_l_start(&common_);
    common_.print = 0;
    // AMD alone: METIS costs more than it saves here, and is not safe on two threads.
    common_.nmethods = 1;
    common_.method[0].ordering = CHOLMOD_AMD;
    common_.supernodal = quasi_definite ? CHOLMOD_SIMPLICIAL : CHOLMOD_AUTO;
    // LL' stops at a pivot that is not positive; LDL' would go on.
    common_.final_ll = quasi_definite ? 0 : 1;
    common_.quick_return_if_not_posdef = 1;
  }
  CholmodBackend(const CholmodBackend&) = delete;
  CholmodBackend& operator=(const CholmodBackend&) = delete;
  ~CholmodBackend() override {
    for (cholmod_dense** dense : {&solution_, &work_, &more_work_}) {
      cholmod_l_free_dense(dense, &common_);
    }
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_l_finish(&common_);
  }

  SparseFactor::Cost analyse(const arma::sp_mat& matrix) override {
    cholmod_sparse upper = upper_triangle_of(matrix);
    factor_ = cholmod_l_analyze(&upper, &common_);
    if (common_.status == CHOLMOD_TOO_LARGE) return {infinity, infinity};
    check_status();
    return {common_.lnz, common_.fl};
  }

  bool factorise(const arma::sp_mat& matrix) override {
    cholmod_sparse upper = upper_triangle_of(matrix);
    with_our_thread_count([&] { cholmod_l_factorize(&upper, factor_, &common_); });
    check_status();
    return factor_->minor == factor_->n;
  }

  void solve(Span u) override {
    if (factor_->is_super != 0) return solve_supernodal(u);
    cholmod_dense right_side{.nrow = u.size(),
                             .ncol = 1,
                             .nzmax = u.size(),
                             .d = u.size(),
                             .x = u.data(),
                             .z = nullptr,
                             .xtype = CHOLMOD_REAL,
                             .dtype = CHOLMOD_DOUBLE};
    cholmod_l_solve2(CHOLMOD_A, factor_, &right_side, nullptr, &solution_, nullptr, &work_,
                     &more_work_, &common_);
    check_status();
    std::copy_n(static_cast<const double*>(solution_->x), u.size(), u.data());
  }

 private:
  /// A matrix that is not definite is only a warning to CHOLMOD, and passes here.
  void check_status() const {
    if (common_.status == CHOLMOD_OUT_OF_MEMORY || common_.status == CHOLMOD_TOO_LARGE) {
      throw OutOfMemory("not enough memory for a sparse Cholesky factorisation");
    }
    if (common_.status < CHOLMOD_OK) {
      throw NumericalFailure(fmt::format("CHOLMOD failed with status {}", common_.status));
    }
  }

  /// CHOLMOD's own solve makes two BLAS calls for each supernode, and most supernodes are tiny.
  void solve_supernodal(Span u) {
    const auto indices = [](const void* array) {
      return static_cast<const SuiteSparse_long*>(array);
    };
    const SuiteSparse_long* order = indices(factor_->Perm);
    permuted_.resize(u.size());
    gathered_.resize(u.size());
    double* v = permuted_.data();
    double* dense = gathered_.data();
    const auto supernode = [&](std::size_t s) {
      return Supernode{static_cast<const double*>(factor_->x) + indices(factor_->px)[s],
                       indices(factor_->s) + indices(factor_->pi)[s],
                       indices(factor_->pi)[s + 1] - indices(factor_->pi)[s],
                       indices(factor_->super)[s + 1] - indices(factor_->super)[s]};
    };
    for (std::size_t k = 0; k < u.size(); ++k) v[k] = u[order[k]];
    for (std::size_t s = 0; s < factor_->nsuper; ++s) eliminate(supernode(s), v, dense);
    for (std::size_t s = factor_->nsuper; s-- > 0;) substitute_back(supernode(s), v, dense);
    for (std::size_t k = 0; k < u.size(); ++k) u[order[k]] = v[k];
  }

  static cholmod_sparse upper_triangle_of(const arma::sp_mat& matrix) {
    return {.nrow = matrix.n_rows,
            .ncol = matrix.n_cols,
            .nzmax = matrix.n_nonzero,
            .p = const_cast<arma::uword*>(matrix.col_ptrs),
            .i = const_cast<arma::uword*>(matrix.row_indices),
            .nz = nullptr,
            .x = const_cast<double*>(matrix.values),
            .z = nullptr,
            .stype = 1,
            .itype = CHOLMOD_LONG,
            .xtype = CHOLMOD_REAL,
            .dtype = CHOLMOD_DOUBLE,
            .sorted = 1,
            .packed = 1};
  }

  cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
  cholmod_dense* solution_ = nullptr;
  cholmod_dense* work_ = nullptr;
  cholmod_dense* more_work_ = nullptr;
  std::vector<double> permuted_;
  std::vector<double> gathered_;
};

}  // namespace

std::unique_ptr<SparseFactor::Backend> make_cholmod_backend(bool quasi_definite) {
  return std::make_unique<CholmodBackend>(quasi_definite);
}

}  // namespace svip::detail
