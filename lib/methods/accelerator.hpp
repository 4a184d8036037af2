#pragma once

#include "linalg/vector.hpp"

namespace svip::detail {

/// Chooses the next point of a fixed-point iteration w -> T(w).
class Accelerator {
 public:
  virtual ~Accelerator() = default;

  /// Moves w to the next point to try, given image = T(w). The method is proved to converge with
  /// the step w + safe_fraction (image - w), and that is the step to fall back on. Residuals are
  /// measured as |weights * (T(w) - w)|; empty weights are ones.
  virtual void advance(Span w, View image, double safe_fraction, View weights) = 0;
  /// Forgets the history, as is needed when T changes.
  virtual void reset() = 0;
  /// Whether this is a good moment to change T.
  [[nodiscard]] virtual bool allows_change() const { return true; }

 protected:
  static double residual_norm(View w, View image, View weights) {
    return std::sqrt(sum_of(w.size(), [=](std::size_t i) {
      return square((weights.empty() ? 1.0 : weights[i]) * (image[i] - w[i]));
    }));
  }
  static void take_safe_step(Span w, View image, double safe_fraction) {
    for_entries(w.size(), [=](std::size_t i) {
      w[i] = image[i] + (safe_fraction - 1.0) * (image[i] - w[i]);
    });
  }
};

}  // namespace svip::detail
