#include "linalg/blas.hpp"

#include <cblas.h>

#include <algorithm>
#include <type_traits>

// Fortran prototypes; the trailing arguments are the lengths of the strings.
// NOLINTBEGIN(readability-identifier-naming,readability-named-parameter)
extern "C" {
void dsyevd_(const char*, const char*, const int*, double*, const int*, double*, double*,
             const int*, int*, const int*, int*, std::size_t, std::size_t);
void ssyevd_(const char*, const char*, const int*, float*, const int*, float*, float*, const int*,
             int*, const int*, int*, std::size_t, std::size_t);
void dsyev_(const char*, const char*, const int*, double*, const int*, double*, double*, const int*,
            int*, std::size_t, std::size_t);
void ssyev_(const char*, const char*, const int*, float*, const int*, float*, float*, const int*,
            int*, std::size_t, std::size_t);
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
}
// NOLINTEND(readability-identifier-naming,readability-named-parameter)

namespace svip::detail::blas {
namespace {

int count(Size size) {
  return static_cast<int>(size);
}

int stride(Size rows) {
  return std::max(1, count(rows));
}

CBLAS_TRANSPOSE flag(Transpose transpose) {
  return transpose == Transpose::yes ? CblasTrans : CblasNoTrans;
}

template <class T, class Single, class Double>
auto routine(Single for_float, Double for_double) {
  if constexpr (std::is_same_v<T, float>) {
    return for_float;
  } else {
    return for_double;
  }
}

}  // namespace

template <class T>
void gemm(Transpose transpose_a, Block<const T> a, Block<const T> b, T keep, Block<T> c) {
  routine<T>(cblas_sgemm, cblas_dgemm)(CblasColMajor, flag(transpose_a), CblasNoTrans,
                                       count(c.rows), count(c.columns), count(b.rows), 1, a.data,
                                       stride(a.lead), b.data, stride(b.lead), keep, c.data,
                                       stride(c.lead));
}

void subtract_outer(Size m, Size n, Size k, const double* a, Size a_lead, const double* b,
                    Size b_lead, double keep, double* c, Size c_lead) {
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, count(m), count(n), count(k), -1, a,
              stride(a_lead), b, stride(b_lead), keep, c, stride(c_lead));
}

template <class T>
void add_outer(Size m, Size n, Size k, const T* a, const T* b, T keep, T* c) {
  routine<T>(cblas_sgemm, cblas_dgemm)(CblasColMajor, CblasNoTrans, CblasTrans, count(m), count(n),
                                       count(k), 1, a, stride(m), b, stride(n), keep, c, stride(m));
}

void gemv(Transpose transpose, Size m, Size n, const double* a, const double* x, double* y) {
  std::fill_n(y, transpose == Transpose::yes ? n : m, 0.0);
  cblas_dgemv(CblasColMajor, flag(transpose), count(m), count(n), 1, a, stride(m), x, 1, 1, y, 1);
}

template <class T>
void symm(Block<const T> a, Block<const T> b, Block<T> c) {
  routine<T>(cblas_ssymm, cblas_dsymm)(CblasColMajor, CblasLeft, CblasLower, count(c.rows),
                                       count(c.columns), 1, a.data, stride(a.lead), b.data,
                                       stride(b.lead), 0, c.data, stride(c.lead));
}

template <class T>
void syrk(Block<const T> a, T keep, Block<T> c) {
  routine<T>(cblas_ssyrk, cblas_dsyrk)(CblasColMajor, CblasLower, CblasNoTrans, count(a.rows),
                                       count(a.columns), 1, a.data, stride(a.lead), keep, c.data,
                                       stride(c.lead));
}

template <class T>
void syr2k(Block<const T> a, Block<const T> b, Block<T> c) {
  routine<T>(cblas_ssyr2k, cblas_dsyr2k)(CblasColMajor, CblasLower, CblasNoTrans, count(a.rows),
                                         count(a.columns), 1, a.data, stride(a.lead), b.data,
                                         stride(b.lead), 0, c.data, stride(c.lead));
}

bool cholesky(Size n, double* a, Size lead) {
  const int order = count(n);
  const int step = stride(lead);
  int info = 0;
  dpotrf_("L", &order, a, &step, &info, 1);
  // OpenBLAS lets a NaN through, and it ends up in the last pivot.
  return info == 0 && (n == 0 || a[(n - 1) * (lead + 1)] > 0.0);
}

void multiply_by_factor(Block<const double> factor, Block<double> b) {
  cblas_dtrmm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, count(b.rows),
              count(b.columns), 1, factor.data, stride(factor.lead), b.data, stride(b.lead));
}

void solve_factorised(Size n, const double* factor, double* u) {
  for (const CBLAS_TRANSPOSE transpose : {CblasNoTrans, CblasTrans}) {
    cblas_dtrsv(CblasColMajor, CblasLower, transpose, CblasNonUnit, count(n), factor, stride(n), u,
                1);
  }
}

template <class T>
int syevd(Size n, T* a, T* values, T* work, int work_size, int* integers, int integer_count) {
  const int order = count(n);
  const int lead = stride(n);
  int info = 0;
  routine<T>(ssyevd_, dsyevd_)("V", "L", &order, a, &lead, values, work, &work_size, integers,
                               &integer_count, &info, 1, 1);
  return info;
}

template <class T>
int syev(Size n, T* a, T* values, T* work, int work_size) {
  const int order = count(n);
  const int lead = stride(n);
  int info = 0;
  routine<T>(ssyev_, dsyev_)("V", "L", &order, a, &lead, values, work, &work_size, &info, 1, 1);
  return info;
}

template void gemm(Transpose, Block<const float>, Block<const float>, float, Block<float>);
template void symm(Block<const float>, Block<const float>, Block<float>);
template void syrk(Block<const float>, float, Block<float>);
template void syr2k(Block<const float>, Block<const float>, Block<float>);
template void gemm(Transpose, Block<const double>, Block<const double>, double, Block<double>);
template void symm(Block<const double>, Block<const double>, Block<double>);
template void syrk(Block<const double>, double, Block<double>);
template void syr2k(Block<const double>, Block<const double>, Block<double>);
template void add_outer(Size, Size, Size, const float*, const float*, float, float*);
template void add_outer(Size, Size, Size, const double*, const double*, double, double*);
template int syevd(Size, float*, float*, float*, int, int*, int);
template int syevd(Size, double*, double*, double*, int, int*, int);
template int syev(Size, float*, float*, float*, int);
template int syev(Size, double*, double*, double*, int);

}  // namespace svip::detail::blas
