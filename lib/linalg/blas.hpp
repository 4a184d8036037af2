#pragma once

#include <cstddef>

/// Thin overloads of the BLAS and LAPACK routines we use, for float and double. Matrices are stored
/// by columns, and symmetric ones are read and written in their lower triangle.
namespace svip::detail::blas {

using Size = std::size_t;
enum class Transpose { no, yes };

/// C (m x n) = op(A) B + keep C, where B is k x n. No matrix has padding between its columns.
template <class T>
void gemm(Transpose transpose_a, Size m, Size n, Size k, const T* a, const T* b, T* c, T keep = 0);

/// C (m x n) = keep C - A B', where A and B have k columns. Each matrix has its own `lead`.
void subtract_outer(Size m, Size n, Size k, const double* a, Size a_lead, const double* b,
                    Size b_lead, double keep, double* c, Size c_lead);

/// y = op(A) x, where A is m x n.
void gemv(Transpose transpose, Size m, Size n, const double* a, const double* x, double* y);

/// C (n x k) = A B, where A is symmetric.
template <class T>
void symm(Size n, Size k, const T* a, const T* b, T* c);

/// C = A A' + keep C, where A is n x k.
template <class T>
void syrk(Size n, Size k, const T* a, T keep, T* c);

/// C = A B' + B A', where A and B are n x k.
void syr2k(Size n, Size k, const float* a, const float* b, float* c);

/// Factorises in place; false if the matrix is not positive definite. Its columns are `lead` apart.
bool cholesky(Size n, double* a, Size lead);
inline bool cholesky(Size n, double* a) {
  return cholesky(n, a, n);
}

/// B (m x n) <- B L, for the factor that `cholesky` left. The columns of both are `lead` apart.
void multiply_by_factor(Size m, Size n, const double* factor, double* b, Size lead);

/// u <- A^-1 u, given the factor that `cholesky` left.
void solve_factorised(Size n, const double* factor, double* u);

/// u <- A^-1 u, overwriting A; false if it is not positive definite.
inline bool solve_definite(Size n, double* a, double* u) {
  if (!cholesky(n, a)) return false;
  solve_factorised(n, a, u);
  return true;
}

/// LAPACK's drivers, returning its `info`. A work size of -1 asks for the best one in work[0].
template <class T>
int syevd(Size n, T* a, T* values, T* work, int work_size, int* integers, int integer_count);
template <class T>
int syev(Size n, T* a, T* values, T* work, int work_size);

}  // namespace svip::detail::blas
