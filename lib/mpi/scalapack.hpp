#pragma once

#include <cstddef>

/// The routines of BLACS, PBLAS and ScaLAPACK that we use. Their packages have no headers.
// NOLINTBEGIN(readability-identifier-naming,readability-named-parameter,bugprone-macro-parentheses)
#define SVIP_IN(T) const T*, const int*, const int*, const int*
#define SVIP_OUT(T) T*, const int*, const int*, const int*
#define SVIP_DECLARE_SCALAPACK(p, T)                                                              \
  void p##geadd_(const char*, const int*, const int*, const T*, SVIP_IN(T), const T*,             \
                 SVIP_OUT(T));                                                                    \
  void p##gemm_(const char*, const char*, const int*, const int*, const int*, const T*,           \
                SVIP_IN(T), SVIP_IN(T), const T*, SVIP_OUT(T));                                   \
  void p##symm_(const char*, const char*, const int*, const int*, const T*, SVIP_IN(T),           \
                SVIP_IN(T), const T*, SVIP_OUT(T));                                               \
  void p##syrk_(const char*, const char*, const int*, const int*, const T*, SVIP_IN(T), const T*, \
                SVIP_OUT(T));                                                                     \
  void p##syr2k_(const char*, const char*, const int*, const int*, const T*, SVIP_IN(T),          \
                 SVIP_IN(T), const T*, SVIP_OUT(T));                                              \
  void p##gemr2d_(const int*, const int*, SVIP_IN(T), SVIP_OUT(T), const int*);                   \
  void p##syevd_(const char*, const char*, const int*, SVIP_OUT(T), T*, SVIP_OUT(T), T*,          \
                 const int*, int*, const int*, int*, std::size_t, std::size_t);                   \
  void p##syev_(const char*, const char*, const int*, SVIP_OUT(T), T*, SVIP_OUT(T), T*,           \
                const int*, int*, std::size_t, std::size_t);

extern "C" {
void Cblacs_get(int, int, int*);
void Cblacs_gridinit(int*, const char*, int, int);
SVIP_DECLARE_SCALAPACK(ps, float)
SVIP_DECLARE_SCALAPACK(pd, double)
void pdtrmm_(const char*, const char*, const char*, const char*, const int*, const int*,
             const double*, SVIP_IN(double), SVIP_OUT(double));
void pdpotrf_(const char*, const int*, SVIP_OUT(double), int*, std::size_t);
void pdpotrs_(const char*, const int*, const int*, SVIP_IN(double), SVIP_OUT(double), int*,
              std::size_t);
}

#undef SVIP_DECLARE_SCALAPACK
#undef SVIP_OUT
#undef SVIP_IN
// NOLINTEND(readability-identifier-naming,readability-named-parameter,bugprone-macro-parentheses)
