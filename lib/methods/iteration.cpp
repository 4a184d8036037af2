#include "methods/iteration.hpp"

#include <armadillo>

namespace svip::detail {

Outcome iterate(Iteration& method, Span w, std::size_t memory, const Judge& judge, Run& run) {
  Anderson anderson(w.size(), memory);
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

    if (method.retune(w)) {
      anderson.reset();
      continue;
    }
    const Iteration::Step step = method.correct(w, image);
    const auto timer = run.time(Phase::acceleration);
    if (step.map_changed) anderson.reset();
    anderson.advance(w, image, step.safe_fraction, method.weights());
  }
}

}  // namespace svip::detail
