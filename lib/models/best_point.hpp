#pragma once

#include <algorithm>

#include "methods/termination/measures.hpp"

namespace svip::detail {

/// The point with the smallest residuals so far.
template <class Iterate>
struct BestPoint {
  Iterate point;
  double polished = 0.0;
  Residuals residuals{};

  void offer(const Iterate& other, const Residuals& its_residuals) {
    // Once polished, residuals no longer tell points apart, and the later is the better.
    if (!(largest(its_residuals) < std::max(largest(residuals), polished))) return;
    point = other;
    residuals = its_residuals;
  }
};

}  // namespace svip::detail
