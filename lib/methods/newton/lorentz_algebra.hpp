#pragma once

#include <cmath>

#include "linalg/vector.hpp"

/// The Jordan algebra of the second-order cone, for vectors (t, v). Most cones are tiny, so these
/// are plain loops.
namespace svip::detail::lorentz {

inline double tail_product(View a, View b) {
  double sum = 0.0;
  for (std::size_t i = 1; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

inline double tail_norm(View a) {
  return std::sqrt(tail_product(a, a));
}

/// t^2 - |v|^2.
inline double determinant(View a) {
  const double length = tail_norm(a);
  return (a[0] - length) * (a[0] + length);
}

/// out = factor B a, where B is the hyperbolic rotation that takes (1, 0) to w, and w has
/// determinant 1. With `direction` -1 it is B's inverse. `out` may be `a`.
inline void boost(View w, double direction, double factor, View a, Span out) {
  const double along = direction * tail_product(w, a);
  const double multiple = direction * (a[0] + along / (1.0 + w[0]));
  out[0] = factor * (w[0] * a[0] + along);
  for (std::size_t i = 1; i < a.size(); ++i) out[i] = factor * (a[i] + multiple * w[i]);
}

/// Replaces b by a o b = (a' b, a_0 b_v + b_0 a_v).
inline void multiply(View a, Span b) {
  const double head = a[0] * b[0] + tail_product(a, b);
  for (std::size_t i = 1; i < a.size(); ++i) b[i] = a[0] * b[i] + b[0] * a[i];
  b[0] = head;
}

/// Replaces b by the solution c of a o c = b.
inline void divide(View a, double a_determinant, Span b) {
  b[0] = (a[0] * b[0] - tail_product(a, b)) / a_determinant;
  for (std::size_t i = 1; i < a.size(); ++i) b[i] = (b[i] - b[0] * a[i]) / a[0];
}

/// One over the largest t for which a + t d is in the cone, or something not positive if there is
/// none. `root` is the square root of a's determinant.
inline double inverse_reach(View a, double root, View d) {
  // The rotation that takes a to the axis leaves a lowest eigenvalue to read off.
  const double head = (a[0] * d[0] - tail_product(a, d)) / root;
  const double multiple = (head + d[0]) / (a[0] + root);
  double tail2 = 0.0;
  for (std::size_t i = 1; i < a.size(); ++i) tail2 += square(d[i] - multiple * a[i]);
  return (std::sqrt(tail2) - head) / root;
}

}  // namespace svip::detail::lorentz
