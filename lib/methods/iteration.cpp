#include "methods/iteration.hpp"

#include <armadillo>

namespace svip::detail {

Outcome iterate(Iteration& method, Span w, Accelerator& accelerator, const Judge& judge, Run& run) {
  arma::vec image(w.size(), arma::fill::none);
  for (;;) {
    run.begin_iteration();
    method.predict(w);

    Outcome outcome = Outcome::open;
    {
      const auto timer = run.time(Phase::termination);
      outcome = judge();
    }
    const bool is_over = run.end_iteration();
    if (is_verdict(outcome)) return outcome;
    if (is_over || outcome == Outcome::handed_over) return Outcome::open;

    if (accelerator.allows_change() && method.retune(w)) {
      accelerator.reset();
      continue;
    }
    const Iteration::Step step = method.correct(w, image);
    const auto timer = run.time(Phase::acceleration);
    if (step.map_changed) accelerator.reset();
    accelerator.advance(w, image, step.safe_fraction, method.weights());
  }
}

}  // namespace svip::detail
