#pragma once

#include <numbers>

#include "linalg/vector.hpp"
#include "svip/set.hpp"

namespace svip::detail {

/// The reflection that takes the first two entries of a rotated cone to those of a plain one, and
/// back.
inline void turn(double& first, double& second) {
  const double sum = first + second;
  second = (first - second) / std::numbers::sqrt2;
  first = sum / std::numbers::sqrt2;
}

void project_on_second_order_cone(Span u, bool is_rotated);

/// (u, v, w) with |w|^2 <= 2 u v and u, v >= 0.
Set rotated_cone();

}  // namespace svip::detail
