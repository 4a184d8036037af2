#pragma once

#include <omp.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <exception>

#include "linalg/thread_scope.hpp"
#include "support/team.hpp"

/// Compiles a hot loop for AVX2 as well, and picks one when the program is loaded.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define SVIP_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define SVIP_VECTORISED
#endif

namespace svip::detail {

inline int threads_for(std::size_t work) {
  if (work < parallel_threshold || omp_in_parallel() != 0) return 1;
  return std::min(omp_get_max_threads(), max_threads);
}

/// Calls body(part, begin, end) on `parts` equal pieces of [0, count), a thread each.
template <class Body>
void for_parts(std::size_t count, int parts, const Body& body) {
  if (parts == 1) return body(0, std::size_t{0}, count);
#pragma omp parallel for schedule(static, 1) num_threads(parts)
  for (int part = 0; part < parts; ++part) {
    body(part, count * part / parts, count * (part + 1) / parts);
  }
}

/// Calls body(i) for each i in [0, count). The calls must be independent.
template <class Body>
void for_entries(std::size_t count, const Body& body) {
  for_parts(count, threads_for(count), [&](int, std::size_t begin, std::size_t end) {
    const Body local = body;
#pragma omp simd
    for (std::size_t i = begin; i < end; ++i) local(i);
  });
}

/// Calls body(i) for tasks of uneven cost that may throw; one of their exceptions is passed on.
template <class Body>
void for_tasks(std::size_t count, int threads, const Body& body) {
  if (threads == 1) {
    for (std::size_t i = 0; i < count; ++i) body(i);
    return;
  }
  std::exception_ptr failure;
  const std::size_t batch = 1 + count / (16 * static_cast<std::size_t>(threads));
#pragma omp parallel for schedule(dynamic, batch) num_threads(threads)
  for (std::size_t i = 0; i < count; ++i) {
    try {
      body(i);
    } catch (...) {
#pragma omp critical(svip_task_failure)
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

/// Every inner product and norm is summed here. range_sums(begin, end) returns Count sums over its
/// range; they are added in a fixed order, so the same thread count gives the same bits.
template <std::size_t Count, class RangeSums>
std::array<double, Count> sum_ranges(std::size_t count, const RangeSums& range_sums) {
  const int parts = threads_for(count);
  std::array<double, Count> sums{};
  if (parts == 1) {
    sums = range_sums(std::size_t{0}, count);
  } else {
    std::array<std::array<double, Count>, max_threads> partial;
    for_parts(count, parts, [&](int part, std::size_t begin, std::size_t end) {
      partial[part] = range_sums(begin, end);
    });
    for (int part = 0; part < parts; ++part) {
      for (std::size_t k = 0; k < Count; ++k) sums[k] += partial[part][k];
    }
  }
  if (const Team* team = SpreadVectors::team()) team->add_up(sums);
  return sums;
}

/// The sums of terms(i), an array of Count numbers, over [0, count). `terms` may also write entry i
/// of other vectors, which fuses a pass with its norms.
template <std::size_t Count, class Terms>
std::array<double, Count> sum_entries(std::size_t count, const Terms& terms) {
  return sum_ranges<Count>(count, [&](std::size_t begin, std::size_t end) {
    std::array<double, Count> sums{};
    const Terms local = terms;
    for (std::size_t i = begin; i < end; ++i) {
      const std::array<double, Count> term = local(i);
      for (std::size_t k = 0; k < Count; ++k) sums[k] += term[k];
    }
    return sums;
  });
}

/// The sum of term(i) over [0, count).
template <class Term>
double sum_of(std::size_t count, const Term& term) {
  return sum_ranges<1>(count, [&](std::size_t begin, std::size_t end) {
    double sum = 0.0;
    const Term local = term;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = begin; i < end; ++i) sum += local(i);
    return std::array{sum};
  })[0];
}

}  // namespace svip::detail
