#pragma once

#include <cstddef>

/// Thin overloads of the BLAS and LAPACK routines we use, for float and double. Matrices are stored
/// by columns, and symmetric ones are read and written in their lower triangle.
namespace svip::detail::blas {

using Size = std::size_t;
enum class Transpose { no, yes };

/// A rectangle whose columns are `lead` apart.
template <class T>
struct Block {
  T* data;
  Size rows;
  Size columns;
  Size lead = rows;
};

/// C = op(A) B + keep C.
template <class T>
void gemm(Transpose transpose_a, Block<const T> a, Block<const T> b, T keep, Block<T> c);
/// The same without padding: C is m x n, and B is k x n.
template <class T>
void gemm(Transpose transpose_a, Size m, Size n, Size k, const T* a, const T* b, T* c, T keep = 0) {
  const bool is_transposed = transpose_a == Transpose::yes;
  gemm<T>(transpose_a, {a, is_transposed ? k : m, is_transposed ? m : k}, {b, k, n}, keep,
          {c, m, n});
}

/// C (m x n) = keep C - A B', where A and B have k columns. Each matrix has its own `lead`.
void subtract_outer(Size m, Size n, Size k, const double* a, Size a_lead, const double* b,
                    Size b_lead, double keep, double* c, Size c_lead);

/// C (m x n) = A B' + keep C, where A and B have k columns, without padding.
template <class T>
void add_outer(Size m, Size n, Size k, const T* a, const T* b, T keep, T* c);

/// y = op(A) x, where A is m x n.
void gemv(Transpose transpose, Size m, Size n, const double* a, const double* x, double* y);

/// C = A B, where A is symmetric.
template <class T>
void symm(Block<const T> a, Block<const T> b, Block<T> c);

/// C = A A' + keep C.
template <class T>
void syrk(Block<const T> a, T keep, Block<T> c);

/// C = A B' + B A'.
template <class T>
void syr2k(Block<const T> a, Block<const T> b, Block<T> c);

/// Factorises in place; false if the matrix is not positive definite. Its columns are `lead` apart.
bool cholesky(Size n, double* a, Size lead);
inline bool cholesky(Size n, double* a) {
  return cholesky(n, a, n);
}

/// B <- B L, for the factor that `cholesky` left.
void multiply_by_factor(Block<const double> factor, Block<double> b);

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
