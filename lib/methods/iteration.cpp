#include "methods/iteration.hpp"

#include <armadillo>

namespace svip::detail {

Status iterate(Iteration& method, Span w, std::size_t memory, const Judge& judge, Run& run) {
  Anderson anderson(w.size(), memory);
  arma::vec image(w.size(), arma::fill::none);
  for (;;) {
    run.begin_iteration();
    method.predict(w);

    std::optional<Status> verdict;
    {
      const auto timer = run.time(Phase::termination);
      verdict = judge();
    }
    const std::optional<Status> limit = run.end_iteration();
    if (verdict) return *verdict;
    if (limit) return *limit;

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
