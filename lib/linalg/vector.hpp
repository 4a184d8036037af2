#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <span>

#include "linalg/parallel.hpp"

namespace svip::detail {

using Span = std::span<double>;
using View = std::span<const double>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

inline double square(double value) {
  return value * value;
}

/// Keeps a NaN, so that a failure upstream stays visible.
inline double clip(double value, double lower, double upper) {
  return std::min(std::max(value, lower), upper);
}

inline double dot(View u, View v) {
  return sum_of(u.size(), [=](std::size_t i) { return u[i] * v[i]; });
}

inline double norm(View u) {
  return std::sqrt(dot(u, u));
}

inline double distance(View u, View v) {
  return std::sqrt(sum_of(u.size(), [=](std::size_t i) { return square(u[i] - v[i]); }));
}

/// The largest |term(i)|; infinite if one is NaN.
template <class Term>
double largest_of(std::size_t count, const Term& term) {
  std::array<double, max_threads> partial;
  const int parts = threads_for(count);
  for_parts(count, parts, [&](int part, std::size_t begin, std::size_t end) {
    double largest = 0.0;
    double undefined = 0.0;
    const Term local = term;
#pragma omp simd reduction(max : largest, undefined)
    for (std::size_t i = begin; i < end; ++i) {
      const double size = std::abs(local(i));
      largest = size > largest ? size : largest;
      undefined = std::isnan(size) ? 1.0 : undefined;
    }
    partial[part] = undefined > 0.0 ? infinity : largest;
  });
  const double largest = *std::max_element(partial.begin(), partial.begin() + parts);
  const Team* team = SpreadVectors::team();
  return team != nullptr ? team->max(largest) : largest;
}

inline double max_norm(View u) {
  return largest_of(u.size(), [=](std::size_t i) { return u[i]; });
}

inline double max_distance(View u, View v) {
  return largest_of(u.size(), [=](std::size_t i) { return u[i] - v[i]; });
}

inline bool all_finite(View u) {
  return max_norm(u) < infinity;
}

inline void assign(Span to, View from) {
  if (to.data() != from.data()) for_entries(to.size(), [=](std::size_t i) { to[i] = from[i]; });
}

inline void fill(Span u, double value) {
  for_entries(u.size(), [=](std::size_t i) { u[i] = value; });
}

/// to += factor * from.
inline void add_scaled(Span to, double factor, View from) {
  for_entries(to.size(), [=](std::size_t i) { to[i] += factor * from[i]; });
}

}  // namespace svip::detail
