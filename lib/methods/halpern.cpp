#include "methods/halpern.hpp"

#include <utility>

#include "support/errors.hpp"

namespace svip::detail {

void Halpern::advance(Span w, View image, double safe_fraction, View weights) {
  // The residual costs a pass, and changes little in fewer steps.
  constexpr std::int64_t steps_between_looks = 8;
  if (steps_ % steps_between_looks == 0) {
    const double residual = residual_norm(w, image, weights);
    if (!std::isfinite(residual)) throw NumericalFailure("the iterates are no longer finite");
    if (steps_ == 0) {
      assign(anchor_, w);
      first_residual_ = last_residual_ = residual;
    } else if (should_restart(residual)) {
      take_safe_step(w, image, safe_fraction);
      return reset();
    }
  }
  ++total_steps_;
  const double pull = 1.0 / static_cast<double>(++steps_ + 1);
  for_entries(w.size(), [=, anchor = anchor_.memptr()](std::size_t i) {
    w[i] = image[i] + pull * (anchor[i] - image[i]);
  });
}

/// PDLP's three rules, with its constants: the residual has fallen far; or it has fallen a little
/// and now rises; or this anchor has served for a large share of the whole run.
bool Halpern::should_restart(double residual) {
  const bool rises = residual > std::exchange(last_residual_, residual);
  return residual <= (rises ? 0.8 : 0.2) * first_residual_ ||
         static_cast<double>(steps_) >= 0.36 * static_cast<double>(total_steps_);
}

}  // namespace svip::detail
